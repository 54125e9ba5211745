"""Which of a bed's epochs are stored, and why the others are not."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from prometheus_client import Counter

from bedside_proto.epoch import Epoch, from_message, to_message
from bedside_proto.errors import InputError
from bedside_proto.v1 import epoch_pb2
from bedside_services.ingest.wrong_clocks import corrected
from bedside_services.store.beds.records import Bed
from bedside_services.store.minutes import epochs as store
from bedside_services.store.postgres.database import Connection

Refusals = dict[int, str]  # the reason for each, by its epoch's position in the call

_TAKEN = "A different epoch is already stored under this run and index."
_TOO_OLD = "The epoch is too old: minutes are kept for {days} days. Check the gateway's clock."
_MISFIT = (
    "The epoch's start or sensor does not fit its run's other epochs. "
    "After a change of clock or sensor, begin a new run."
)
_MAX_EPOCH_BYTES = 32_768  # with a waveform, one is about 13,000
_LONGEST_NIGHT = timedelta(hours=25)

_EPOCHS = Counter("bedside_ingest_epochs", "Epochs received", ["outcome"])


def take_in(
    conn: Connection,
    bed: Bed,
    messages: Sequence[epoch_pb2.Epoch],
    now: datetime,
    retention: timedelta | None = None,
) -> Refusals:
    """Store what can be stored of one bed's epochs."""
    return take_in_all(conn, [(bed, messages)], now, retention)[bed.id]


def take_in_all(
    conn: Connection,
    uploads: Sequence[tuple[Bed, Sequence[epoch_pb2.Epoch]]],
    now: datetime,
    retention: timedelta | None,
) -> dict[str, Refusals]:
    """The same for many beds, each named once, in as many statements."""
    refusals: dict[str, Refusals] = {bed.id: {} for bed, _ in uploads}
    read: dict[str, dict[int, Epoch]] = {bed.id: {} for bed, _ in uploads}
    for bed, messages in uploads:
        for position, message in enumerate(messages):
            try:
                read[bed.id][position] = _read(message, bed)
            except InputError as error:
                refusals[bed.id][position] = str(error)
    beginnings = _beginnings(conn, read)
    sound: dict[str, dict[int, tuple[Epoch, bytes]]] = {bed.id: {} for bed, _ in uploads}
    for bed, messages in uploads:
        if not (own := read[bed.id]):
            continue
        stored_runs = {e.run for e in own.values() if (bed.id, e.run) in beginnings}
        dated = dict(zip(own, corrected(conn, bed, [*own.values()], stored_runs, now), strict=True))
        if any(dated[position] is not epoch for position, epoch in own.items()):
            beginnings |= _beginnings(conn, {bed.id: dated})
        for position, epoch in dated.items():
            beginning = (epoch.run_start, epoch.sensor.value)
            # Its night's other minutes may be gone, and it alone would replace the night's summary.
            if retention and epoch.start < now - retention + _LONGEST_NIGHT:
                refusals[bed.id][position] = _TOO_OLD.format(days=retention.days)
            elif beginnings.setdefault((bed.id, epoch.run), beginning) != beginning:
                refusals[bed.id][position] = _MISFIT
            else:
                message = messages[position] if epoch is own[position] else to_message(epoch)
                sound[bed.id][position] = (epoch, message.SerializeToString())
    new = store.add_epochs(conn, {bed_id: [*own.values()] for bed_id, own in sound.items()}, now)
    _EPOCHS.labels("stored").inc(len(new))
    for bed_id, kept in sound.items():
        for position, (epoch, message_bytes) in kept.items():
            if (key := (bed_id, epoch.run, epoch.index)) in new:
                new.remove(key)
            elif _identity(store.stored_message(conn, bed_id, epoch)) == _identity(message_bytes):
                _EPOCHS.labels("repeated").inc()
            else:
                refusals[bed_id][position] = _TAKEN
    _EPOCHS.labels("refused").inc(sum(map(len, refusals.values())))
    return {bed_id: dict(sorted(own.items())) for bed_id, own in refusals.items()}


def _beginnings(
    conn: Connection, epochs: Mapping[str, Mapping[int, Epoch]]
) -> dict[tuple[str, str], tuple[datetime, str]]:
    """The start and the sensor of each of their runs that is stored, by bed and run."""
    keys = {(bed_id, epoch.run) for bed_id, own in epochs.items() for epoch in own.values()}
    runs = store.find_runs(conn, list(keys)) if keys else {}
    return {key: (run.started_at, run.sensor) for key, run in runs.items()}


def _read(message: epoch_pb2.Epoch, bed: Bed) -> Epoch:
    if not bed.waveform_opt_in:
        message.ClearField("waveform")
    if message.ByteSize() > _MAX_EPOCH_BYTES:
        raise InputError(f"The epoch is larger than {_MAX_EPOCH_BYTES} bytes.")
    return from_message(message)


def _identity(message_bytes: bytes) -> bytes:
    """Without the waveform: the owner may have opted in or out between two sendings."""
    message = epoch_pb2.Epoch.FromString(message_bytes)
    message.ClearField("waveform")
    return message.SerializeToString(deterministic=True)
