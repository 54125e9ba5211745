"""The certificate that a server shows. It follows its files, so a renewal needs no restart."""

import logging
import math
import ssl
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import grpc
from prometheus_client import Gauge

from bedside_proto.channels import read_pem
from bedside_proto.errors import InputError

_log = logging.getLogger(__name__)
_EXPIRY = Gauge(
    "bedside_certificate_expiry_timestamp_seconds",
    "When the certificate being served expires, or the last of the trusted authorities",
    ["file"],
)


@dataclass(frozen=True)
class _Pair:
    chain: bytes
    key: bytes = field(repr=False)
    context: ssl.SSLContext
    expires_s: float


class ServedCertificate:
    """The files are read at each handshake. While they are unusable, the last good pair serves."""

    def __init__(self, chain_file: Path, key_file: Path) -> None:
        self._files = chain_file, key_file
        self._lock = threading.Lock()
        self._refused: tuple[bytes, bytes] | None = None
        self._problem: str | None = None
        self._pair = self._load(*self._read())

    def grpc_credentials(self) -> grpc.ServerCredentials:
        given = self._pair

        def configuration() -> grpc.ServerCertificateConfiguration:
            return grpc.ssl_server_certificate_configuration([(given.key, given.chain)])

        def renewal() -> grpc.ServerCertificateConfiguration | None:
            nonlocal given
            before, given = given, self._current()
            return None if given is before else configuration()

        # None means that nothing has changed, which the stubs leave out.
        return grpc.dynamic_ssl_server_credentials(configuration(), renewal)  # type: ignore[arg-type]

    def ssl_context(self) -> ssl.SSLContext:
        """OpenSSL calls back at each handshake, whether or not the client names a server."""

        def choose(connection: ssl.SSLObject | ssl.SSLSocket, *_: object) -> None:
            connection.context = self._current().context

        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.sni_callback = choose
        return context

    def expires_s(self) -> float:
        return self._current().expires_s

    def _current(self) -> _Pair:
        with self._lock:
            try:
                found = self._read()
                if found == (self._pair.chain, self._pair.key):
                    self._problem = self._refused = None
                elif found != self._refused:
                    self._problem, self._refused = None, found
                    self._pair = self._load(*found)
                    _log.info("loaded a renewed certificate")
            except InputError as error:
                if str(error) != self._problem:
                    self._problem = str(error)
                    _log.warning("kept the old certificate", extra={"cause": self._problem})
            return self._pair

    def _read(self) -> tuple[bytes, bytes]:
        return read_pem(self._files[0]), read_pem(self._files[1])

    def _load(self, chain: bytes, key: bytes) -> _Pair:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        try:
            context.load_cert_chain(*self._files, password="")  # or it would ask the terminal
            expires_s = _expiries_s(chain)[0]
        except (OSError, ValueError) as error:
            mismatch = getattr(error, "reason", None) == "KEY_VALUES_MISMATCH"
            cause = "the key is another certificate's" if mismatch else "one is not whole"
            raise InputError(
                "BEDSIDE_TLS_CERT_FILE and BEDSIDE_TLS_KEY_FILE can't be loaded: "
                f"{cause} ({error})."
            ) from None
        if self._read() != (chain, key):
            raise InputError(f"{self._files[0]} or its key changed while it was read.")
        return _Pair(chain, key, context, expires_s)


@contextmanager
def served_certificate(files: tuple[Path, Path] | None) -> Iterator[ServedCertificate | None]:
    """Its expiry is a metric while the block runs."""
    if files is None:
        yield None
        return
    certificate = ServedCertificate(*files)
    with _reporting("certificate", certificate.expires_s):
        yield certificate


@contextmanager
def reporting_authorities(ca_file: Path) -> Iterator[None]:
    """The latest expiry in the file is a metric, since an old authority may linger beside it."""
    latest_s = math.nan

    def read() -> float:
        nonlocal latest_s
        with suppress(InputError, ValueError):
            latest_s = max(_expiries_s(read_pem(ca_file)))
        return latest_s

    with _reporting("ca", read):
        yield


@contextmanager
def _reporting(file: str, read: Callable[[], float]) -> Iterator[None]:
    _EXPIRY.labels(file).set_function(read)
    try:
        yield
    finally:
        with suppress(KeyError):  # servers that share a process share the metric
            _EXPIRY.remove(file)


def _expiries_s(pem: bytes) -> list[float]:
    from cryptography import x509  # 10 MB that a service without TLS can spare

    return [one.not_valid_after_utc.timestamp() for one in x509.load_pem_x509_certificates(pem)]
