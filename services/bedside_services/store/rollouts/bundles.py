"""Registered bundles. A name and version stand for the same model forever."""

from dataclasses import dataclass
from datetime import datetime

from bedside_models.spec import ModelSpec
from bedside_services.store.postgres.database import Connection


@dataclass(frozen=True)
class BundleFiles:
    spec_json: bytes
    graph: bytes


def add_bundle(conn: Connection, spec: ModelSpec, files: BundleFiles, now: datetime) -> bool:
    """Save its spec first. False if it was registered before."""
    added = conn.execute(
        "INSERT INTO bundles VALUES (%s, %s, %b, %b, %s) ON CONFLICT DO NOTHING",
        [spec.name, spec.version, files.spec_json, files.graph, now],
    )
    return bool(added.rowcount)


def registered_specs(conn: Connection) -> list[ModelSpec]:
    """Oldest first."""
    rows = conn.execute("SELECT spec_json FROM bundles ORDER BY registered_at, name, version")
    return [ModelSpec.model_validate_json(spec_json) for (spec_json,) in rows]


def find_bundle(conn: Connection, bundle_key: str) -> BundleFiles | None:
    """The bundle of the rollout with this key, unless that was withdrawn."""
    row = conn.execute(
        """
        SELECT spec_json, graph FROM rollouts r JOIN bundles b
            ON (b.name, b.version) = (r.model, r.version)
        WHERE sha256(convert_to(bundle_key, 'UTF8')) = sha256(%s)  -- its timing tells nothing
          AND state IN ('starting', 'running', 'promoted')
        """,
        [bundle_key.encode()],
        binary=True,
    ).fetchone()
    return BundleFiles(*row) if row else None
