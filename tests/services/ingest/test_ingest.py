import queue
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import grpc
import numpy as np
import pytest

from bedside_proto.channels import bearer, open_channel
from bedside_proto.epoch import to_message
from bedside_proto.v1.ingest_pb2 import UploadRequest
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceStub
from bedside_services.ingest.admission import BULK_PLACES, Admission
from bedside_services.ingest.batching import Batcher
from bedside_services.ingest.intake import take_in
from bedside_services.ingest.rate_limit import RateLimiter
from bedside_services.runtime.pace import Pace
from bedside_services.runtime.rpc import Refused
from bedside_services.store.minutes.epochs import read_epochs
from tests.cloud import EVENING, enrol, query
from tests.epochs import epoch


def upload(ingest, token, messages):
    with open_channel(ingest.address) as channel:
        metadata = bearer(token) if token else ()
        return IngestServiceStub(channel).Upload(UploadRequest(epochs=messages), metadata=metadata)


def take(database, bed, *messages):
    with database.transaction() as conn:
        return take_in(conn, bed, messages, EVENING)


def stored(database, bed):
    with database.transaction() as conn:
        return read_epochs(conn, bed.id, EVENING, EVENING + timedelta(days=1))


def test_a_token_writes_its_own_bed_and_each_bad_call_gets_its_status(database, serve):
    (_, token), (_, revoked) = enrol(database, "one"), enrol(database, "two")
    query(
        database, "UPDATE bed_tokens SET expires_at = %s WHERE bed_id = 'two' RETURNING 1", EVENING
    )
    ingest = serve("ingest", bed_burst_epochs=120, bed_epochs_per_s=0.001)
    first = [to_message(epoch())]
    huge = to_message(epoch())
    huge.waveform.counts = bytes(5_000_000)

    for sent_token, messages, code, words in [
        (None, first, "UNAUTHENTICATED", "no token"),
        ("wrong", first, "UNAUTHENTICATED", "unknown or revoked"),
        (revoked, first, "UNAUTHENTICATED", "unknown or revoked"),
        (token, first * 121, "INVALID_ARGUMENT", "the most is 120"),
        (token, [huge], "RESOURCE_EXHAUSTED", "larger than max"),
    ]:
        with pytest.raises(grpc.RpcError) as refusal:
            upload(ingest, sent_token, messages)
        assert refusal.value.code().name == code
        assert words in refusal.value.details()
    assert query(database, "SELECT * FROM epochs") == []

    assert not upload(ingest, token, first).refused
    with pytest.raises(grpc.RpcError, match="too fast"):
        upload(ingest, token, first * 120)
    assert query(database, "SELECT bed_id, minute FROM epochs") == [("one", 0)]
    assert ingest.stop() == 0
    assert token not in ingest.log.read_text()


def test_calls_at_once_get_their_own_answers_and_a_busy_bed_holds_up_no_other(database, serve):
    tokens = [enrol(database, f"bed-{number}")[1] for number in range(20)]
    ingest = serve("ingest")

    def send(number):
        messages = [to_message(epoch(index)) for index in (number, number + 1)]
        messages[number % 2].duration_ms = 0
        return [refusal.position for refusal in upload(ingest, tokens[number], messages).refused]

    with ThreadPoolExecutor(50) as pool:
        with database.transaction() as conn:
            conn.execute("SELECT FROM beds WHERE id = 'bed-0' FOR UPDATE")  # as an erasure does
            busy, stranger = pool.submit(send, 0), pool.submit(upload, ingest, "wrong", [])
            twice = [*range(1, 20)] * 2
            assert list(pool.map(send, twice)) == [[number % 2] for number in twice]
            assert not busy.done()
        assert busy.result() == [0]
        assert stranger.exception().code() == grpc.StatusCode.UNAUTHENTICATED
    found = query(database, "SELECT bed_id, minute FROM epochs")
    assert sorted(found) == sorted((f"bed-{n}", n + 1 - n % 2) for n in range(20))


def test_callers_within_the_pace_share_a_batch_and_its_failure():
    batches = []

    def halve(numbers):
        batches.append(numbers)
        return [number / 2 for number in numbers]

    batcher = Batcher(halve, Pace(1, 1, full=100))
    assert batcher.answer(2) == 1
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(batcher.answer, range(0, 16, 2))) == list(range(8))
    assert len(batches) < 9
    with pytest.raises(TypeError):
        batcher.answer(None)


def test_an_epoch_sent_twice_is_stored_and_queued_once(database):
    bed, _ = enrol(database)
    message = to_message(epoch(features={"a": 1.0, "b": 2.0}))
    assert take(database, bed, message, message) == {}
    assert take(database, bed, message) == {}
    assert len(stored(database, bed)) == 1
    assert query(database, "SELECT count(*) FROM arrivals") == [(1,)]


def test_a_malformed_epoch_is_refused_and_holds_up_no_other(database):
    bed, _ = enrol(database)
    messages = [to_message(epoch(index)) for index in range(4)]
    messages[1].beat_ticks.append(700_000)
    messages[2].run = "nul\0"
    refusals = take(database, bed, *messages)
    assert list(refusals) == [1, 2]
    assert "beats" in refusals[1]
    assert [e.index for e in stored(database, bed)] == [0, 3]


def test_a_stored_minute_is_never_overwritten_or_doubled(database):
    bed, _ = enrol(database)
    take(database, bed, to_message(epoch()))
    other = epoch(heart_rate_bpm=70.0)
    shifted = epoch(run_start=EVENING + timedelta(hours=1))
    refusals = take(database, bed, to_message(other), to_message(shifted))
    assert "already stored" in refusals[0]
    assert "new run" in refusals[1]
    assert [e.heart_rate_bpm for e in stored(database, bed)] == [60.0]


@pytest.mark.parametrize("opted_in", [False, True])
def test_a_waveform_is_kept_only_for_a_bed_that_opted_in(database, opted_in):
    bed, _ = enrol(database, waveform_opt_in=opted_in)
    assert take(database, bed, to_message(epoch(waveform=np.ones(6000, np.float32)))) == {}
    assert (stored(database, bed)[0].waveform is not None) == opted_in


def test_one_bed_uses_up_only_its_own_allowance_and_time_refills_it():
    now_s = 0.0
    limiter = RateLimiter(per_s=10, burst=100, seconds=lambda: now_s)
    assert limiter.spend("flood", 100)
    assert not limiter.spend("flood", 1)
    assert limiter.spend("calm", 1)
    now_s = 5.0
    assert not limiter.spend("flood", 51)
    assert limiter.spend("flood", 50)


def test_a_live_call_passes_a_full_queue_of_backlogs():
    admission, refusals = Admission(), queue.Queue()

    def send_backlog():
        try:
            with admission.turn(120):
                pass
        except Refused as refusal:
            refusals.put(refusal.code)

    with ThreadPoolExecutor(BULK_PLACES) as pool, admission.turn(120):
        for _ in range(BULK_PLACES):
            pool.submit(send_backlog)
        assert refusals.get(timeout=60) == grpc.StatusCode.RESOURCE_EXHAUSTED
        with admission.turn(1):
            assert refusals.empty()
