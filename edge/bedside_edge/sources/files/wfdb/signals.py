"""The samples in a record's signal files, decoded by the wfdb library."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bedside_edge.sources.files.request import Request
from bedside_edge.sources.files.wfdb.header import Header, Signal
from bedside_proto.arrays import FloatArray

# From WFDB's signal(5). The FLAC formats have no fixed size.
_BYTES_A_SAMPLE = {
    "8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4,
    "212": 3 / 2, "310": 4 / 3, "311": 4 / 3, "508": 0, "516": 0, "524": 0,
}  # fmt: skip


def stored_frames(request: Request, header: Header, signal: Signal) -> int:
    """The signal's length. Its file must have all that the header announces."""
    path = header.path.parent / signal.file
    if signal.format not in _BYTES_A_SAMPLE:
        raise request.error(f"has the unknown signal format {signal.format}. Fetch it again.")
    if not path.is_file():
        raise request.error(f"lacks its signal file {signal.file}. Put that in the same folder.")
    if not _BYTES_A_SAMPLE[signal.format]:
        return header.frames
    together = _in_the_same_file(header, signal)
    frame_bytes = _BYTES_A_SAMPLE[signal.format] * sum(each.per_frame for each in together)
    frames = int(max(0, path.stat().st_size - together[0].offset) / frame_bytes + 1e-6)
    if frames < header.frames:
        raise request.error(
            f"is truncated: {signal.file} holds {frames:,} of the {header.frames:,} samples that "
            "its header announces. Fetch or copy it again."
        )
    return header.frames or frames


def read_spans(request: Request, header: Header, signal: Signal, spans: list[range]) -> FloatArray:
    """The samples of these frames, joined.

    wfdb reads only a header on disk, so it is given a plain one, beside a link to the signal file.
    """
    import wfdb

    together = _in_the_same_file(header, signal)
    index = next(i for i, each in enumerate(together) if each is signal)
    lines = [f"record {len(together)} 250 {stored_frames(request, header, signal)}"] + [
        f"record.dat {each.format}x{each.per_frame}:{each.skew}+{each.offset} "
        f"1({each.baseline})/adu {abs(each.bits)} 0 {each.first} 0 0 s{number}"
        for number, each in enumerate(together)
    ]
    with TemporaryDirectory() as folder:
        record = Path(folder, "record")
        record.with_suffix(".hea").write_text("\n".join(lines))
        _link(record.with_suffix(".dat"), (header.path.parent / signal.file).absolute())
        with request.damage_reported("is not a readable WFDB record ({}). Fetch it again."):
            parts = [
                wfdb.rdrecord(
                    str(record), span.start, span.stop, [index], smooth_frames=False
                ).e_p_signal[0]
                for span in spans
            ]
    samples: FloatArray = parts[0] if len(parts) == 1 else np.concatenate(parts)
    samples /= signal.gain
    return samples


def _in_the_same_file(header: Header, signal: Signal) -> list[Signal]:
    return [each for each in header.signals if each.file == signal.file]


def _link(link: Path, target: Path) -> None:
    try:
        link.symlink_to(target)
    except OSError:  # Windows lets few users make links
        shutil.copyfile(target, link)
