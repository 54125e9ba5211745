"""Rollouts, and the models that are in service because of them."""

import secrets
from collections.abc import Mapping
from dataclasses import fields
from datetime import datetime
from typing import Any

from psycopg.rows import dict_row

from bedside_models.spec import ModelSpec, Task
from bedside_services.rules.rollout import Limits, Rollout, RolloutState
from bedside_services.store.postgres.database import Connection, notify

ROLLOUTS = "rollouts"  # the channel that wakes control

_LOCK = 0x6265647369646504
_COLUMNS = ", ".join(column.name for column in fields(Rollout))
_PROMOTED_IN_SERVICE = 2  # the stable model, and the one that a rollback needs at once


def hold_still(conn: Connection) -> None:
    """No rollout changes until this transaction ends."""
    conn.execute(f"SELECT pg_advisory_xact_lock_shared({_LOCK})")


def lock_for_change(conn: Connection) -> None:
    """Wait for scoring's steps under way, so that none acts on the old state after the commit."""
    conn.execute("SET LOCAL lock_timeout = '60s'")  # a step may be waiting for a model that hangs
    conn.execute(f"SELECT pg_advisory_xact_lock({_LOCK})")


def list_rollouts(conn: Connection, limit: int = 50) -> list[Rollout]:
    """Newest first."""
    return _select(conn, "rollouts ORDER BY id DESC LIMIT %s", limit)


def find_rollout(conn: Connection, rollout_id: int) -> Rollout | None:
    return next(iter(_select(conn, "rollouts WHERE id = %s", rollout_id)), None)


def newest_rollout(conn: Connection, task: Task) -> Rollout | None:
    found = _select(conn, "rollouts WHERE task = %s ORDER BY id DESC LIMIT 1", task.value)
    return next(iter(found), None)


def in_service(conn: Connection) -> list[Rollout]:
    """Those whose model must be served, oldest first: so a task's candidate is its last."""
    return _select(
        conn,
        """
        (SELECT *, row_number() OVER (PARTITION BY task, state ORDER BY id DESC) AS place
         FROM rollouts WHERE state IN ('starting', 'running', 'promoted')) AS ranked
        WHERE place <= %s ORDER BY id
        """,
        _PROMOTED_IN_SERVICE,
    )


def add_rollout(
    conn: Connection,
    spec: ModelSpec,
    stable: tuple[str, str],
    percent: int,
    limits: Limits,
    now: datetime,
) -> Rollout:
    [row] = conn.cursor(row_factory=dict_row).execute(
        f"""
        INSERT INTO rollouts (task, model, version, stable_model, stable_version, state, percent,
                              limits, started_at, bundle_key, look_ahead_min)
        SELECT %s, %s, %s, %s, %s, 'starting', %s, %s::jsonb, %s, %s,
               greatest(%s, max(look_ahead_min))
        FROM rollouts WHERE task = %s AND state = 'promoted'
        RETURNING {_COLUMNS}
        """,
        [
            *(spec.task.value, spec.name, spec.version, *stable),
            *(percent, limits.model_dump_json(), now, secrets.token_urlsafe(32)),
            *(spec.context_after_min, spec.task.value),
        ],
    )
    notify(conn, ROLLOUTS)
    return _rollout(row)


def save_rollout(conn: Connection, rollout: Rollout) -> None:
    """Store its state, percentage and end. Take `lock_for_change` before reading it."""
    conn.execute(
        "UPDATE rollouts SET state = %s, percent = %s, ended_at = %s, reason = %s WHERE id = %s",
        [rollout.state.value, rollout.percent, rollout.ended_at, rollout.reason, rollout.id],
    )
    notify(conn, ROLLOUTS)


def set_addresses(conn: Connection, addresses: Mapping[int, str]) -> None:
    """These rollouts are served at these addresses, and no other is served."""
    conn.execute(
        """
        UPDATE rollouts SET address = (%(addresses)s::text[])[array_position(%(ids)s::int8[], id)]
        WHERE address IS DISTINCT FROM (%(addresses)s::text[])[array_position(%(ids)s::int8[], id)]
        """,
        {"ids": list(addresses), "addresses": list(addresses.values())},
    )


def bundle_keys(conn: Connection, rollouts: list[Rollout]) -> dict[int, str]:
    rows = conn.execute(
        "SELECT id, bundle_key FROM rollouts WHERE id = ANY(%s)", [[r.id for r in rollouts]]
    )
    return dict(rows.fetchall())


def save_configured_models(conn: Connection, specs: Mapping[Task, ModelSpec]) -> None:
    conn.execute("DELETE FROM configured_models WHERE task <> ALL(%s)", [[t.value for t in specs]])
    for task, spec in specs.items():
        conn.execute(
            """
            INSERT INTO configured_models VALUES (%s, %s, %s)
            ON CONFLICT (task) DO UPDATE SET name = excluded.name, version = excluded.version
            """,
            [task.value, spec.name, spec.version],
        )


def stable_models(conn: Connection) -> dict[Task, tuple[str, str]]:
    """The name and version of the stable model, for each task that scoring runs."""
    rows = conn.execute(
        """
        SELECT c.task, coalesce(p.model, c.name), coalesce(p.version, c.version)
        FROM configured_models c LEFT JOIN LATERAL (
            SELECT model, version FROM rollouts WHERE task = c.task AND state = 'promoted'
            ORDER BY id DESC LIMIT 1
        ) p ON true ORDER BY c.task
        """
    )
    return {Task(task): (name, version) for task, name, version in rows}


def _select(conn: Connection, source: str, *parameters: object) -> list[Rollout]:
    cursor = conn.cursor(row_factory=dict_row)
    return [_rollout(row) for row in cursor.execute(f"SELECT {_COLUMNS} FROM {source}", parameters)]


def _rollout(row: dict[str, Any]) -> Rollout:
    row["task"], row["state"] = Task(row["task"]), RolloutState(row["state"])
    # A limit that a later release added must not stop this one's replicas during the upgrade.
    row["limits"] = Limits(**{k: v for k, v in row["limits"].items() if k in Limits.model_fields})
    return Rollout(**row)
