"""`bedside serve alerting`."""

import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

from bedside_services.alerting.channels.heartbeat import Heartbeat
from bedside_services.alerting.channels.home_assistant import StatePublisher
from bedside_services.alerting.channels.mail import Mail
from bedside_services.alerting.channels.mqtt import Broker
from bedside_services.alerting.channels.phone import Phone
from bedside_services.alerting.channels.push import Push
from bedside_services.alerting.channels.result import Send
from bedside_services.alerting.channels.webhook import Webhook
from bedside_services.alerting.dispatch import Dispatcher
from bedside_services.alerting.evaluator import Evaluator
from bedside_services.alerting.metrics import reporting_queues
from bedside_services.alerting.scheduler import Scheduler
from bedside_services.alerting.settings import AlertingSettings
from bedside_services.runtime.dependencies import Dependencies
from bedside_services.runtime.worker import work
from bedside_services.store.alerts.deliveries import DELIVERIES
from bedside_services.store.beds.addresses import Channel
from bedside_services.store.minutes.verdicts import CHANGED_NIGHTS

_UNUSED_CHANNEL = "alerting_timers"  # for the loops that only time wakes


_log = logging.getLogger(__name__)


def run(settings: AlertingSettings, dependencies: Dependencies) -> None:
    database, clock = dependencies.database, dependencies.clock
    if settings.public_url is None:
        _log.warning("BEDSIDE_PUBLIC_URL is not set, so messages have no link to acknowledge them")
    with Broker(settings) as broker, reporting_queues(database, clock), ExitStack() as stack:
        if settings.twilio_callback_url:
            # Imported here, since the web framework doubles the time to start.
            from bedside_services.alerting.channels.callbacks import serving_callbacks

            stack.enter_context(serving_callbacks(settings, dependencies))
        phone = Phone(settings)
        senders: dict[Channel, Send] = {
            Channel.WHATSAPP: phone.whatsapp,
            Channel.SMS: phone.sms,
            Channel.VOICE: phone.call,
            Channel.EMAIL: Mail(settings).send,
            Channel.WEBHOOK: Webhook(settings).send,
            Channel.MQTT: broker.send,
            Channel.PUSH: Push(settings).send,
        }
        dispatcher = Dispatcher(settings, dependencies, senders, phone.check)
        stack.callback(dispatcher.close)
        prefix = settings.mqtt_prefix if settings.mqtt_host else None
        loop, evaluator = partial(work, dependencies), Evaluator(database, clock, prefix)
        loops = [
            partial(loop, CHANGED_NIGHTS, evaluator.step, pace=evaluator.pace),
            partial(loop, DELIVERIES, dispatcher.step),
            partial(loop, _UNUSED_CHANNEL, Scheduler(database, clock, prefix).step),
        ]
        if prefix:
            publisher = StatePublisher(database, clock, broker, settings)
            loops.append(partial(loop, _UNUSED_CHANNEL, publisher.step, idle_s=1))
        if url := settings.heartbeat_url:
            heartbeat = Heartbeat(database, clock, url.get_secret_value(), settings.send_timeout_s)
            loops.append(partial(loop, _UNUSED_CHANNEL, heartbeat.step, idle_s=1))
        with ThreadPoolExecutor(len(loops)) as threads:
            futures = [threads.submit(each) for each in loops]
            for future in futures:  # a service that has lost a loop must not seem alive
                future.add_done_callback(lambda _: dependencies.lifecycle.stopping.set())
        for future in futures:
            future.result()
