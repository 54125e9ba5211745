"""Calls to the ingest service, and plain words for the ways in which they fail."""

import hashlib
import re
import ssl
from collections.abc import Sequence
from enum import Enum, auto
from pathlib import Path

import grpc

from bedside_edge.settings import Settings, missing
from bedside_proto.channels import bearer, is_loopback, open_channel
from bedside_proto.errors import InputError
from bedside_proto.v1 import epoch_pb2, ingest_pb2, ingest_pb2_grpc

_UPLOAD_TIMEOUT_S = 30.0
_PING_TIMEOUT_S = 10.0
_TLS_TROUBLE = re.compile(r"ssl|tls|certificate|peer name|hostname", re.IGNORECASE)


class Cause(Enum):
    TOKEN = auto()
    OUT_OF_REACH = auto()  # nothing to do with what was sent
    TOO_MUCH = auto()  # a smaller or later call may pass
    CONTENT = auto()  # the call failed as a whole, perhaps for one epoch's sake


_CAUSES = {
    grpc.StatusCode.UNAUTHENTICATED: Cause.TOKEN,
    grpc.StatusCode.PERMISSION_DENIED: Cause.TOKEN,
    grpc.StatusCode.DEADLINE_EXCEEDED: Cause.TOO_MUCH,
    grpc.StatusCode.RESOURCE_EXHAUSTED: Cause.TOO_MUCH,
    grpc.StatusCode.INVALID_ARGUMENT: Cause.CONTENT,
    grpc.StatusCode.INTERNAL: Cause.CONTENT,
    grpc.StatusCode.UNKNOWN: Cause.CONTENT,
}


class UploadError(Exception):
    def __init__(self, cause: Cause, message: str, detail: str) -> None:
        super().__init__(message)
        self.cause, self.detail = cause, detail


class Cloud:
    def __init__(self, settings: Settings) -> None:
        if settings.server is None:
            raise missing("server")
        if settings.token is None:
            raise missing("token", "The operator gets it when enrolling the bed.")
        self._server, self._settings = settings.server, settings
        self._metadata = bearer(settings.token.get_secret_value())
        self.token_sha256 = hashlib.sha256(settings.token.get_secret_value().encode()).hexdigest()
        self._channel: grpc.Channel | None = self._open()  # a bad CA file is refused now

    def upload(self, messages: Sequence[bytes]) -> dict[int, str]:
        """Send serialised epochs, and return the reasons for refusals by position."""
        request = ingest_pb2.UploadRequest(epochs=map(epoch_pb2.Epoch.FromString, messages))
        return {refusal.position: refusal.reason for refusal in self._call(request).refused}

    def were_ours(self, tokens_sha256: Sequence[str]) -> dict[str, bool]:
        """Whether each earlier token was this bed's. Those of no known bed are left out."""
        request = ingest_pb2.UploadRequest(earlier_tokens=map(bytes.fromhex, tokens_sha256))
        owners = zip(tokens_sha256, self._call(request).earlier_owners, strict=False)
        return {token: owner == ingest_pb2.TOKEN_OWNER_THIS_BED for token, owner in owners if owner}

    def _call(self, request: ingest_pb2.UploadRequest) -> ingest_pb2.UploadResponse:
        try:
            channel = self._channel = self._channel or self._open()
        except InputError as error:  # the CA file is being replaced
            raise UploadError(Cause.OUT_OF_REACH, str(error), "") from None
        try:
            return ingest_pb2_grpc.IngestServiceStub(channel).Upload(
                request,
                metadata=self._metadata,
                timeout=_UPLOAD_TIMEOUT_S if request.epochs else _PING_TIMEOUT_S,
                compression=grpc.Compression.Deflate,
            )
        except grpc.RpcError as error:
            # A new channel next time: this one may be half dead, and has a back-off of its own.
            self.close()
            raise self._explain(error.code(), error.details() or "") from None

    def close(self) -> None:
        """Also cancels a call that another thread is waiting for."""
        channel, self._channel = self._channel, None
        if channel is not None:
            channel.close()

    def _open(self) -> grpc.Channel:
        ca_file, tls = self._settings.ca_file, self._settings.tls
        if tls is None:
            tls = ca_file is not None or not is_loopback(self._server.rpartition(":")[0])
        # Left to itself, gRPC may go by a list of its own, and it ignores SSL_CERT_FILE.
        if tls and ca_file is None and (roots := ssl.get_default_verify_paths().cafile):
            ca_file = Path(roots)
        return open_channel(self._server, ca_file=ca_file, tls=tls)

    def _explain(self, code: grpc.StatusCode, detail: str) -> UploadError:
        cause, server = _CAUSES.get(code, Cause.OUT_OF_REACH), self._server
        if cause is Cause.TOKEN:
            message = (
                f"{server} refused this bed's token: it is wrong or revoked. "
                "Put the right one in the settings and start again."
            )
        elif code is grpc.StatusCode.UNIMPLEMENTED:
            message = f"{server} is not Bedside's ingest service. Check the server's port."
        elif code is grpc.StatusCode.UNAVAILABLE and _TLS_TROUBLE.search(detail):
            message = (
                f"TLS with {server} failed. Check that it serves TLS under that name, that ca_file "
                "holds its authority if that is a private one, and that this clock is right."
            )
        elif code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED):
            message = f"{server} is out of reach."
        else:
            message = f"{server} did not take an upload ({code.name})."
        return UploadError(cause, message, detail)
