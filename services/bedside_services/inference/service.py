"""`bedside serve inference`."""

import os
import threading
from functools import partial

from pydantic import Field, SecretStr

from bedside_models.bundle import Bundle, load_bundle
from bedside_models.tasks import DEFAULT_MODELS
from bedside_proto.channels import open_channel
from bedside_proto.errors import InputError
from bedside_proto.inference.inference_pb2_grpc import add_GRPCInferenceServiceServicer_to_server
from bedside_services.inference.fetch import fetch_bundle
from bedside_services.inference.servicer import InferenceServicer
from bedside_services.runtime.lifecycle import Service, running
from bedside_services.runtime.rpc import serving
from bedside_services.runtime.settings import ServiceSettings


class InferenceSettings(ServiceSettings):
    port: int = Field(50052, ge=0, le=65535)
    models: str = ",".join(DEFAULT_MODELS.values())  # names or folders, between commas
    threads: int = Field(2, ge=1)
    # For a rollout's server. With a key, it serves the bundle that it fetches, and not `models`.
    bundle_source: str | None = None
    bundle_key: SecretStr | None = None
    stop_with_stdin: bool = False


def run() -> None:
    settings = InferenceSettings.from_environment()
    with running(settings) as service:
        if settings.stop_with_stdin:
            threading.Thread(target=_stop_with_stdin, args=[service], daemon=True).start()
        bundles = _bundles(settings, service)
        if service.stopping.is_set():
            return
        servicer = InferenceServicer(bundles)
        with serving(
            service,
            settings.port,
            partial(add_GRPCInferenceServiceServicer_to_server, servicer),
            names=["inference.GRPCInferenceService"],
            threads=settings.threads,
        ):
            service.set_ready()
            service.stopping.wait()


def _bundles(settings: InferenceSettings, service: Service) -> list[Bundle]:
    if settings.bundle_key is None:
        return [load_bundle(model.strip()) for model in settings.models.split(",")]
    source, ca_file = settings.bundle_source, settings.tls_ca_file
    if source is None:
        raise InputError("BEDSIDE_BUNDLE_KEY needs BEDSIDE_BUNDLE_SOURCE: control's host:port.")
    with open_channel(source, ca_file=ca_file, tls=settings.client_tls) as channel:
        bundle = fetch_bundle(channel, settings.bundle_key.get_secret_value(), service.stopping)
    return [bundle] if bundle else []


def _stop_with_stdin(service: Service) -> None:
    """The parent's end of the pipe closes however the parent ends, on any system."""
    while os.read(0, 1):
        pass
    service.stopping.set()
