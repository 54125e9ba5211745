"""`bedside serve inference`."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from pydantic import Field, SecretStr

from bedside_models.bundle import Bundle, load_versions
from bedside_models.tasks import DEFAULT_MODELS
from bedside_proto.errors import InputError
from bedside_proto.inference.inference_pb2_grpc import add_GRPCInferenceServiceServicer_to_server
from bedside_services.inference.fetch import fetch_bundle
from bedside_services.inference.servicer import InferenceServicer
from bedside_services.runtime.lifecycle import Lifecycle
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


@dataclass(frozen=True)
class InferenceDependencies:
    lifecycle: Lifecycle
    bundles: Sequence[Bundle]


def run(settings: InferenceSettings, dependencies: InferenceDependencies) -> None:
    lifecycle, servicer = dependencies.lifecycle, InferenceServicer(dependencies.bundles)
    if lifecycle.stopping.is_set():
        return
    with serving(
        settings,
        lifecycle,
        settings.port,
        partial(add_GRPCInferenceServiceServicer_to_server, servicer),
        names=["inference.GRPCInferenceService"],
        threads=settings.threads,
    ):
        lifecycle.set_ready()
        lifecycle.stopping.wait()


def load_bundles(settings: InferenceSettings, stopping: threading.Event) -> list[Bundle]:
    if settings.bundle_key is None:
        # The last release's scoring works on for as long as the new one waits to migrate.
        return [one for model in settings.models.split(",") for one in load_versions(model.strip())]
    if settings.bundle_source is None:
        raise InputError("BEDSIDE_BUNDLE_KEY needs BEDSIDE_BUNDLE_SOURCE: control's host:port.")
    with settings.channel_to(settings.bundle_source) as channel:
        bundle = fetch_bundle(channel, settings.bundle_key.get_secret_value(), stopping)
    return [bundle] if bundle else []
