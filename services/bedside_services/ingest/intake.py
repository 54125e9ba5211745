"""Which of a bed's epochs are stored, and why the others are not."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from prometheus_client import Counter

from bedside_proto.epoch import Epoch, from_message
from bedside_proto.errors import InputError
from bedside_proto.v1 import epoch_pb2
from bedside_services.store.beds.records import Bed
from bedside_services.store.minutes import epochs as store
from bedside_services.store.postgres.database import Connection

Refusals = dict[int, str]  # the reason for each, by its epoch's position in the call

_TAKEN = "A different epoch is already stored under this run and index."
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
    keys = {(bed.id, m.run) for bed, messages in uploads for m in messages if "\0" not in m.run}
    runs = store.find_runs(conn, list(keys)) if keys else {}
    beginnings = {key: (run.started_at, run.sensor) for key, run in runs.items()}
    refusals: dict[str, Refusals] = {bed.id: {} for bed, _ in uploads}
    sound: dict[str, dict[int, tuple[Epoch, bytes]]] = {bed.id: {} for bed, _ in uploads}
    for bed, messages in uploads:
        for position, message in enumerate(messages):
            try:
                epoch = _read(message, bed, now, retention)
                beginning = (epoch.run_start, epoch.sensor.value)
                if beginnings.setdefault((bed.id, epoch.run), beginning) != beginning:
                    raise InputError(
                        "The epoch's start or sensor does not fit its run's other epochs. "
                        "After a change of clock or sensor, begin a new run."
                    )
                sound[bed.id][position] = (epoch, message.SerializeToString())
            except InputError as error:
                refusals[bed.id][position] = str(error)
    new = store.add_epochs(conn, {bed_id: [*own.values()] for bed_id, own in sound.items()}, now)
    _EPOCHS.labels("stored").inc(len(new))
    for bed_id, own in sound.items():
        for position, (epoch, message_bytes) in own.items():
            if (key := (bed_id, epoch.run, epoch.index)) in new:
                new.remove(key)
            elif _identity(store.stored_message(conn, bed_id, epoch)) == _identity(message_bytes):
                _EPOCHS.labels("repeated").inc()
            else:
                refusals[bed_id][position] = _TAKEN
    _EPOCHS.labels("refused").inc(sum(map(len, refusals.values())))
    return {bed_id: dict(sorted(own.items())) for bed_id, own in refusals.items()}


def _read(message: epoch_pb2.Epoch, bed: Bed, now: datetime, retention: timedelta | None) -> Epoch:
    if not bed.waveform_opt_in:
        message.ClearField("waveform")
    if message.ByteSize() > _MAX_EPOCH_BYTES:
        raise InputError(f"The epoch is larger than {_MAX_EPOCH_BYTES} bytes.")
    epoch = from_message(message)
    # Its night's other minutes may be gone, and it alone would then replace the night's summary.
    if retention and epoch.start < now - retention + _LONGEST_NIGHT:
        raise InputError(
            f"The epoch is too old: minutes are kept for {retention.days} days. "
            "Check the gateway's clock."
        )
    return epoch


def _identity(message_bytes: bytes) -> bytes:
    """Without the waveform: the owner may have opted in or out between two sendings."""
    message = epoch_pb2.Epoch.FromString(message_bytes)
    message.ClearField("waveform")
    return message.SerializeToString(deterministic=True)
