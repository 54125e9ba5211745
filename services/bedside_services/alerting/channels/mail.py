"""Plain-text e-mail over SMTP."""

import smtplib
import ssl
from contextlib import closing, suppress
from email.header import Header
from email.mime.text import MIMEText
from email.utils import format_datetime, formataddr

from bedside_services.alerting.channels.result import Result, not_set_up
from bedside_services.alerting.message import Message
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.report.formats import NOTICE
from bedside_services.store.alerts.deliveries import Outcome

_PERMANENT = 500  # and above, in SMTP


class Mail:
    def __init__(self, settings: AlertingSettings) -> None:
        self._settings = settings

    def send(self, message: Message) -> Result:
        host, sender = self._settings.smtp_host, self._settings.smtp_from
        if host is None or sender is None:
            return not_set_up(self._settings.missing("smtp_host", "smtp_from"))
        under_way = False
        try:
            with closing(self._connect(host, sender)) as server:
                self._sign_in(server)
                under_way = True
                server.send_message(_email(message, sender), sender, [message.to])
                with suppress(OSError):  # the server has the message, so this can't fail it
                    server.quit()
        except smtplib.SMTPRecipientsRefused as error:
            return _refusal(*error.recipients[message.to])
        except smtplib.SMTPResponseException as error:
            return _refusal(error.smtp_code, error.smtp_error)
        except (smtplib.SMTPNotSupportedError, ssl.SSLCertVerificationError) as error:
            return Result(
                Outcome.REFUSED, f"{error} Check BEDSIDE_SMTP_SECURITY and BEDSIDE_SMTP_CA_FILE."
            )
        except OSError as error:
            if under_way:
                return Result(Outcome.UNKNOWN, f"The mail server gave no answer: {error}")
            return Result(Outcome.FAILED, f"Could not connect to the mail server: {error}")
        return Result(Outcome.DELIVERED)

    def _connect(self, host: str, sender: str) -> smtplib.SMTP:
        port, timeout_s = self._settings.smtp_port, self._settings.send_timeout_s
        name = sender.rpartition("@")[2]  # or smtplib looks this machine's own up, slowly
        if self._settings.smtp_security == "tls":
            return smtplib.SMTP_SSL(host, port, name, timeout=timeout_s, context=self._tls())
        return smtplib.SMTP(host, port, name, timeout=timeout_s)

    def _sign_in(self, server: smtplib.SMTP) -> None:
        settings = self._settings
        if settings.smtp_security == "starttls":
            server.starttls(context=self._tls())
        if settings.smtp_username and settings.smtp_password:
            server.login(settings.smtp_username, settings.smtp_password.get_secret_value())

    def _tls(self) -> ssl.SSLContext:
        return ssl.create_default_context(cafile=self._settings.smtp_ca_file)


def _email(message: Message, sender: str) -> MIMEText:
    words = message.words
    parts = [f"{words.title}.", words.text, message.link_line]
    if message.ack_url:
        parts.append(f"The night so far: {message.url}")
    letter = MIMEText("\n\n".join(filter(None, [*parts, NOTICE])) + "\n", "plain", "utf-8")
    # Always encoded, so that a name that itself looks encoded arrives as it was typed.
    letter["Subject"] = Header(words.title, "utf-8", header_name="Subject").encode()
    letter["From"] = formataddr(("Bedside", sender))
    letter["To"] = message.to
    letter["Date"] = format_datetime(message.now.astimezone(message.bed.zone))
    # The same in every attempt, so that a mailbox can drop a duplicate.
    letter["Message-ID"] = f"<{message.delivery.key}@{sender.rpartition('@')[2]}>"
    letter["Auto-Submitted"] = "auto-generated"
    if message.wakes:
        letter["Importance"] = "high"
    return letter


def _refusal(code: int, reply: bytes | str) -> Result:
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return Result(Outcome.REFUSED if code >= _PERMANENT else Outcome.FAILED, f"SMTP {code}: {text}")
