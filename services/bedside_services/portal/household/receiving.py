"""Taking files from a browser, within limits of size, time and number."""

import asyncio
import shutil
import threading
from collections.abc import AsyncGenerator, AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from bedside_proto.errors import InputError
from bedside_services.portal.request_context import RequestContext, read_form

MOST_FILES = 31

_MOST_AT_ONCE = 3  # in one process; each may fill the temporary folder by the limit of size
_MOST_S = 15 * 60  # the default size, on a line of 2.5 Mbit/s
_MOST_FIELDS, _MOST_FIELD_BYTES = 20, 1000
_MOST_NAME_BYTES = 200

_uploaders: set[int] = set()
_uploaders_lock = threading.Lock()


@asynccontextmanager
async def receiving(context: RequestContext) -> AsyncIterator[FormData]:
    """The form, whose token is checked. Its files are gone when the block ends."""
    headers = context.request.headers
    if not headers.get("content-type", "").startswith("multipart/form-data"):
        yield FormData(await read_form(context))
        return
    with _turn(context.user.id):
        parser = MultiPartParser(
            headers,
            _limited(context),
            max_files=MOST_FILES + 1,
            max_fields=_MOST_FIELDS,
            max_part_size=_MOST_FIELD_BYTES,
        )
        try:
            form = await parser.parse()
        except (MultiPartException, ValueError) as error:
            raise InputError(f"The upload did not go through. {error}") from None
        try:
            context.check_form_token(str(form.get("form_token", "")))
            yield form
        finally:
            await form.close()


def save_files(form: FormData, field: str, folder: Path) -> list[Path]:
    """Under their own names, by which a WFDB header finds its signals."""
    folder.mkdir()
    paths = []
    for file in form.getlist(field):
        if isinstance(file, UploadFile) and file.filename:
            path = folder / _bare_name(file.filename)
            if path.exists():
                raise InputError(f"Two of the files are called {path.name}. Rename one.")
            with path.open("wb") as copy:
                shutil.copyfileobj(file.file, copy)
            paths.append(path)
    return paths


def _bare_name(given: str) -> str:
    name = "".join(filter(str.isprintable, given.replace("\\", "/").rpartition("/")[2]))
    return name.encode()[-_MOST_NAME_BYTES:].decode(errors="ignore").lstrip(". ") or "recording"


@contextmanager
def _turn(user_id: int) -> Iterator[None]:
    """One for each user, so that no slow line can hold them all."""
    with _uploaders_lock:
        if user_id in _uploaders or len(_uploaders) >= _MOST_AT_ONCE:
            raise InputError("Another upload is still under way. Try again in a few minutes.")
        _uploaders.add(user_id)
    try:
        yield
    finally:
        _uploaders.discard(user_id)


async def _limited(context: RequestContext) -> AsyncGenerator[bytes, None]:
    """The body. On a MultiPartException, the parser closes the files that it has begun."""
    most_mb, size = context.portal.settings.upload_mb, 0
    pieces, deadline = context.request.stream(), asyncio.get_running_loop().time() + _MOST_S
    while size <= most_mb * 1e6:
        try:
            async with asyncio.timeout_at(deadline):
                piece = await anext(pieces, None)
        except (TimeoutError, ClientDisconnect):
            raise MultiPartException(f"It was cut off, or took over {_MOST_S // 60} min.") from None
        if piece is None:
            return
        size += len(piece)
        yield piece
    raise MultiPartException(f"It is over {most_mb:g} MB. Send fewer files, or split them.")
