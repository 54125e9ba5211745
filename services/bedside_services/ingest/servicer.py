"""`IngestService` over gRPC."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import grpc
import psycopg

from bedside_proto.epoch import MAX_EARLIER_TOKENS, MAX_UPLOAD_EPOCHS
from bedside_proto.errors import InputError
from bedside_proto.v1 import epoch_pb2
from bedside_proto.v1.ingest_pb2 import (
    TOKEN_OWNER_ANOTHER_BED,
    TOKEN_OWNER_THIS_BED,
    TOKEN_OWNER_UNSPECIFIED,
    UploadRequest,
    UploadResponse,
)
from bedside_proto.v1.ingest_pb2_grpc import IngestServiceServicer
from bedside_services.ingest.admission import MOST_LIVE_EPOCHS, Admission
from bedside_services.ingest.batching import Batcher
from bedside_services.ingest.busy_beds import BusyBeds
from bedside_services.ingest.intake import Refusals, take_in, take_in_all
from bedside_services.ingest.rate_limit import RateLimiter
from bedside_services.runtime.clock import Clock
from bedside_services.runtime.pace import Pace
from bedside_services.runtime.rpc import Refused, bearer_token, rpc
from bedside_services.store.beds.changes import token_owners
from bedside_services.store.beds.records import Bed, check_in
from bedside_services.store.postgres.database import Database

_FULL_BATCH = 96  # of live calls, each of which has one of the server's threads

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Call:
    token: str
    epochs: Sequence[epoch_pb2.Epoch]

    @property
    def cost(self) -> int:
        return max(1, len(self.epochs))


class IngestServicer(IngestServiceServicer):
    def __init__(
        self, database: Database, clock: Clock, limiter: RateLimiter, retention: timedelta | None
    ) -> None:
        self._database = database
        self._clock = clock
        self._limiter = limiter
        self._retention = retention
        self._admission = Admission()
        self._busy_beds = BusyBeds()
        self._live = Batcher(self._store_together, Pace(0.1, 0.25, full=_FULL_BATCH))

    @rpc
    def Upload(self, request: UploadRequest, context: grpc.ServicerContext) -> UploadResponse:
        call = _Call(bearer_token(context), request.epochs)
        is_live = len(call.epochs) <= MOST_LIVE_EPOCHS and not request.earlier_tokens
        response = self._live.answer(call) if is_live else None
        if response is not None:
            return response
        store = partial(self._store_alone, call, request.earlier_tokens)
        return self._busy_beds.when_free(store, context.time_remaining())

    def _store_together(self, calls: list[_Call]) -> list[UploadResponse | None]:
        """A call that is amiss in any way gets None, so that it holds up no other."""
        now, taken = self._clock(), {}
        try:
            with self._database.transaction() as conn:
                beds = check_in(conn, [call.token for call in calls], now, skip_busy=True)
                for call in calls:
                    bed = beds.pop(call.token, None)
                    if bed and self._limiter.spend(bed.id, call.cost):
                        taken[call] = bed
                uploads = [(bed, call.epochs) for call, bed in taken.items()]
                refusals = take_in_all(conn, uploads, now, self._retention)
        except psycopg.errors.LockNotAvailable:
            taken = {}
        except psycopg.OperationalError:
            raise
        except Exception:
            _log.exception("calls failed together, and are tried one by one")
            taken = {}
        return [_response(bed, refusals[bed.id]) if (bed := taken.get(c)) else None for c in calls]

    def _store_alone(self, call: _Call, earlier_tokens: Sequence[bytes]) -> UploadResponse:
        now = self._clock()
        with self._admission.turn(len(call.epochs)), self._database.transaction() as conn:
            bed = check_in(conn, [call.token], now).get(call.token)
            if bed is None:
                raise Refused(
                    grpc.StatusCode.UNAUTHENTICATED,
                    "The token is unknown or revoked. Ask the operator for this bed's token.",
                )
            if len(call.epochs) > MAX_UPLOAD_EPOCHS:
                raise InputError(
                    f"The call holds {len(call.epochs)} epochs; the most is {MAX_UPLOAD_EPOCHS}."
                )
            if not self._limiter.spend(bed.id, call.cost):
                raise Refused(
                    grpc.StatusCode.RESOURCE_EXHAUSTED, "This bed sends too fast. Wait and retry."
                )
            refusals = take_in(conn, bed, call.epochs, now, self._retention)
            response = _response(bed, refusals)
            if earlier := earlier_tokens[:MAX_EARLIER_TOKENS]:
                owners = token_owners(conn, earlier)
                known = {None: TOKEN_OWNER_UNSPECIFIED, bed.id: TOKEN_OWNER_THIS_BED}
                response.earlier_owners.extend(
                    known.get(owners.get(token), TOKEN_OWNER_ANOTHER_BED) for token in earlier
                )
        return response


def _response(bed: Bed, refusals: Refusals) -> UploadResponse:
    if refusals:
        _log.warning("refused epochs", extra={"bed": bed.id, "count": len(refusals)})
    return UploadResponse(
        refused=[UploadResponse.Refusal(position=p, reason=r) for p, r in refusals.items()]
    )
