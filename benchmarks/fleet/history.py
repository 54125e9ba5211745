"""The beds and their night so far, written straight to the tables: sending it would take hours.

It is plain SQL, so that it serves any release's database.
"""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC

import psycopg

from bedside_models.spec import Task
from bedside_models.tasks import DEFAULT_MODELS
from bedside_proto.epoch import from_message
from bedside_proto.v1 import epoch_pb2
from bedside_services.rules.calendar import Calendar, night_of
from bedside_services.store.beds.records import token_hash
from bedside_services.store.postgres import partitions
from benchmarks.fleet.beds import FIRST_MINUTE_END, RUN

_READ_MIN = 35  # No service reads the message of an older minute, so those are left empty.
# In order of time, as they would have come: a bed's minutes then lie on different pages.
_MINUTES = """
    FROM generate_series(%(most)s, 1, -1) AS ago, LATERAL (
        SELECT *, start + minute * interval '1 minute' AS at
        FROM seed_beds JOIN {table} s USING (sleeper) WHERE minute = history - ago OFFSET 0
    ) AS found
"""


def seed(url, release, beds, sleepers, webhook):
    specs = {task: release.spec(name) for task, name in DEFAULT_MODELS.items()}
    after = specs[Task.APNEA]["context_after_min"]
    values = {"run": RUN, "most": max(bed.history for bed in beds), "webhook": webhook}
    values |= {"night": (night := night_of(FIRST_MINUTE_END, UTC)), "now": FIRST_MINUTE_END}
    values["since"], values["until"] = Calendar(UTC).bounds(night)
    with psycopg.connect(url) as conn:
        for weeks in range(-5, 3):
            partitions.add_week(
                conn, partitions.week_of(FIRST_MINUTE_END) + weeks * partitions.WEEK
            )
        _copy_sleepers(conn, sleepers, specs)
        _add_beds(conn, beds, sleepers, values)
        columns = {column.name for column in conn.execute("SELECT * FROM verdicts").description}
    screening = ", sleep, rhythm" if "sleep" in columns else ""
    statements = [
        f"""
        INSERT INTO epochs (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm,
                            breathing_rate_bpm, message)
        SELECT bed_id, at, %(run)s, minute, at + interval '1 minute', state, heart, breathing,
               CASE WHEN ago > {_READ_MIN} THEN '' ELSE message END
        {_MINUTES.format(table="seed_epochs")} WHERE ago > {after}
        """,
        f"""
        INSERT INTO verdicts (bed_id, starts_at, run, task, shadow, model, version, probability,
                              positive, pauses, scored_at {screening})
        SELECT bed_id, at, %(run)s, task, false, model, version, probability, positive, pauses, at
               {screening}
        {_MINUTES.format(table="seed_verdicts")} WHERE ago > {after} OR task = 'pause'
        """,
    ]

    def insert(statement):
        with psycopg.connect(url) as conn:
            conn.execute("SET LOCAL session_replication_role = replica")  # no foreign key checks
            conn.execute(statement, values)

    with ThreadPoolExecutor(2) as threads:
        list(threads.map(insert, statements))
    with psycopg.connect(url, autocommit=True) as conn:
        _add_unscored(conn, beds, sleepers, after)
        conn.execute("DROP TABLE seed_beds, seed_epochs, seed_verdicts")
        conn.execute("VACUUM ANALYZE")
        conn.execute("CHECKPOINT")


def _copy(conn, table, rows):
    with conn.cursor().copy(f"COPY {table} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def _figures(sleeper):
    epochs = (from_message(epoch_pb2.Epoch.FromString(message)) for message in sleeper.messages)
    return [(e.state.value, e.heart_rate_bpm, e.breathing_rate_bpm) for e in epochs]


def _copy_sleepers(conn, sleepers, specs):
    conn.execute(
        """
        CREATE TABLE seed_epochs (sleeper int, minute int, state text, heart float8,
                                  breathing float8, message bytea);
        CREATE TABLE seed_verdicts (sleeper int, minute int, task text, model text, version text,
                                    probability float8, positive bool, pauses jsonb, sleep float8,
                                    rhythm text)
        """
    )
    epochs = (
        (number, minute, *figures, sleeper.messages[minute])
        for number, sleeper in enumerate(sleepers)
        for minute, figures in enumerate(_figures(sleeper))
    )
    _copy(conn, "seed_epochs", epochs)
    verdicts = (
        (
            *(number, minute, task.value, specs[task]["name"], specs[task]["version"]),
            *(v.probability, v.positive, json.dumps([[p.start_s, p.length_s] for p in v.pauses])),
            *(v.sleep, v.rhythm and v.rhythm.value),
        )
        for number, sleeper in enumerate(sleepers)
        for task, own in sleeper.verdicts.items()
        for minute, v in enumerate(own)
    )
    _copy(conn, "seed_verdicts", verdicts)
    conn.execute("ANALYZE seed_epochs, seed_verdicts")


def _add_beds(conn, beds, sleepers, values):
    conn.execute(
        """
        CREATE TABLE seed_beds (bed_id text, sha256 bytea, sleeper int, sensor text,
                                start timestamptz, history int)
        """
    )
    rows = (
        (b.id, token_hash(b.token), b.sleeper, sleepers[b.sleeper].sensor.value, b.start, b.history)
        for b in beds
    )
    _copy(conn, "seed_beds", rows)
    conn.execute("ANALYZE seed_beds")
    for rest in (
        """
        beds (id, name, time_zone, waveform_opt_in, simulated, created_at, last_seen_at)
        SELECT bed_id, bed_id, 'UTC', false, true, start, start + history * interval '1 minute'
        """,
        "bed_tokens SELECT sha256, bed_id, start",
        """
        contacts (bed_id, name, level, route)
        SELECT bed_id, 'Caregiver', 1, jsonb_build_array(ARRAY['webhook', %(webhook)s])
        """,
        "runs SELECT bed_id, %(run)s, start, sensor, history - 1, false",
        "changed_nights (bed_id, night) SELECT bed_id, %(night)s",
        "look_ahead_waits SELECT bed_id, %(run)s, history - 1, %(until)s",
        "night_arms SELECT bed_id, %(night)s, 'apnea', %(since)s, %(until)s, NULL, true, start",
    ):
        conn.execute(f"INSERT INTO {rest} FROM seed_beds", values)


def _add_unscored(conn, beds, sleepers, after):
    """Scoring takes the time of a minute that it scores from its message, so each has its own."""
    figures = [_figures(sleeper) for sleeper in sleepers]

    def row(bed, minute):
        message = bed.message(sleepers, minute)
        at = message.start.ToDatetime(UTC)
        return (
            bed.id,
            at,
            RUN,
            minute,
            at,
            *figures[bed.sleeper][minute],
            message.SerializeToString(),
        )

    _copy(
        conn,
        "epochs (bed_id, starts_at, run, minute, received_at, state, heart_rate_bpm, "
        "breathing_rate_bpm, message)",
        (row(bed, bed.history - ago) for ago in range(after, 0, -1) for bed in beds),
    )
