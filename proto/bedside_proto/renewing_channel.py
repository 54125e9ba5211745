"""A TLS channel that follows its file of authorities. gRPC itself reads them only once."""

import logging
import ssl
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partialmethod
from pathlib import Path
from typing import Any, Self

import grpc

_log = logging.getLogger(__name__)


class RenewingChannel:
    """Stands in for a `grpc.Channel`. Each call goes by the authorities that the file now holds."""

    def __init__(self, ca_file: Path, roots: bytes, open_: Callable[[bytes], grpc.Channel]) -> None:
        self._file, self._open = ca_file, open_
        self._lock = threading.Lock()
        self._roots, self._channel = roots, open_(roots)
        self._stamp: tuple[int, int, int] | None = None
        self._previous: grpc.Channel | None = None  # left open for the calls under way
        self._closed = False

    def current(self) -> grpc.Channel:
        with self._lock, suppress(OSError):  # a file that is being replaced may be missing
            status = self._file.stat()
            stamp = status.st_ino, status.st_size, status.st_mtime_ns
            if stamp != self._stamp and not self._closed:
                self._trust(self._file.read_bytes())
                self._stamp = stamp
        return self._channel

    def _trust(self, roots: bytes) -> None:
        if roots == self._roots:
            return
        try:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
            context.load_verify_locations(cadata=roots.decode("ascii", "ignore"))
        except (ssl.SSLError, ValueError):
            _log.warning("%s holds no whole certificates, so its earlier ones count.", self._file)
            return
        if self._previous:
            self._previous.close()
        self._previous, self._channel, self._roots = self._channel, self._open(roots), roots

    def _method(self, kind: str, *arguments: Any, **options: Any) -> "_Method":
        return _Method(self, lambda channel: getattr(channel, kind)(*arguments, **options))

    unary_unary = partialmethod(_method, "unary_unary")
    unary_stream = partialmethod(_method, "unary_stream")
    stream_unary = partialmethod(_method, "stream_unary")
    stream_stream = partialmethod(_method, "stream_stream")

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for channel in filter(None, (self._previous, self._channel)):
            channel.close()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._channel, name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Method:
    def __init__(self, owner: RenewingChannel, bind: Callable[[grpc.Channel], Any]) -> None:
        self._owner, self._bind = owner, bind

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._bind(self._owner.current())(*arguments, **options)

    def __getattr__(self, name: str) -> Any:
        """`future` and `with_call`."""
        return getattr(self._bind(self._owner.current()), name)
