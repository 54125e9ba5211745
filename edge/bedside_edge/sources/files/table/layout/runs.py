"""Neighbouring cells that hold one series: a second's several intervals, or a packet's samples."""

import csv
import io
from dataclasses import dataclass

import numpy as np

from bedside_edge.sources.files.beats.intervals import unit_s
from bedside_edge.sources.files.channels.labels import is_known, names_a_time, sensor_named, stem
from bedside_edge.sources.files.table.layout.cells import split_cells
from bedside_edge.sources.files.table.lists import JOINER, may_be_successive
from bedside_edge.sources.files.table.numbers import is_missing, number
from bedside_proto.arrays import FloatArray
from bedside_proto.epoch import Sensor

_SMALLEST_PACKET = 4
_FEWEST_PACKETS = 8


@dataclass(frozen=True)
class Run:
    """`span` cells from `index` on are one. Intervals also take what a row has beyond `width`."""

    index: int
    span: int
    width: int  # of a row once they are joined
    intervals: bool = True

    def joined(self, cells: list[str]) -> list[str]:
        filled = len(cells)
        while filled and not cells[filled - 1]:
            filled -= 1
        end, whole = self.index + self.span, self.width + self.span - 1
        own, later = cells[self.index : end], cells[end:]
        if self.intervals and filled > whole:
            # Further intervals push the later cells on, or else follow them.
            if may_be_successive(pushing := cells[self.index : end + filled - whole]):
                own, later = pushing, cells[self.index + len(pushing) :]
            elif may_be_successive(following := own + cells[whole:filled]):
                own, later = following, cells[end:whole]
        if self.intervals and len(own) > 1:  # unused places are padded
            own = [cell for cell in own if not is_missing(cell) and cell.strip("0.,")]
        elif not self.intervals:
            own = [cell or "nan" for cell in own]
        return [*cells[: self.index], JOINER.join(own), *later]

    def joined_block(self, block: str, separator: str) -> str:
        if self.span == 1 and _most_on_a_line(block, separator) < self.width:
            return block
        lines = block.split("\n")
        for at, line in enumerate(lines):
            if line and (self.span > 1 or line.rstrip(separator).count(separator) >= self.width):
                row = io.StringIO()
                writer = csv.writer(row, delimiter=separator, lineterminator="")
                writer.writerow(self.joined(split_cells(line, separator)))
                lines[at] = row.getvalue()
        return "\n".join(lines)


def _most_on_a_line(block: str, mark: str) -> int:
    chars = np.frombuffer(block.encode(), np.uint8)
    marks, ends = np.flatnonzero(chars == ord(mark)), np.flatnonzero(chars == ord("\n"))
    return int(np.diff(marks.searchsorted(ends), prepend=0, append=len(marks)).max())


def find_run(labels: list[str], rows: list[list[str]]) -> Run | None:
    named = next((i for i, x in enumerate(labels) if sensor_named(x) is Sensor.RR), None)
    width = max((i + 1 for i, label in enumerate(labels) if label), default=0)
    if named is not None:
        return _of_named_intervals(labels[:width], rows, named)
    widest = max(map(len, rows))
    if widest < 2 or (widest <= width and widest < _SMALLEST_PACKET):
        return None
    rows = rows[:200] + rows[200:][-200:]
    values = np.full((len(rows), max(map(len, rows))), np.nan)
    for at, row in enumerate(rows):
        values[at, : len(row)] = [found.value if (found := number(x)) else np.nan for x in row]
    values[~(abs(values) < 1e30)] = np.nan
    return _of_unnamed_intervals(values, width) or _of_packets(labels, values)


def _of_named_intervals(labels: list[str], rows: list[list[str]], index: int) -> Run | None:
    span = 1
    while index + span < len(labels) and stem(labels[index + span]) == stem(labels[index]):
        span += 1
    # RR1 and RR2 that are both full are two series.
    lasts = ["".join(row[index + span - 1 :][:1]) for row in rows]
    if sum(not is_missing(cell) and bool(cell.strip("0.,")) for cell in lasts) > 0.9 * len(rows):
        span = 1
    run = Run(index, span, len(labels) - span + 1)
    wide = [row for row in rows if any(row[len(labels) :])]
    left = [row for row in wide if any(run.joined(row)[run.width :])]
    return run if len(left) <= len(wide) / 10 else None


def _of_unnamed_intervals(values: FloatArray, named: int) -> Run | None:
    """The last columns are seldom filled, and then with values like the one before."""
    filled = np.isfinite(values).mean(axis=0)
    last = index = int(np.flatnonzero(np.append(1, filled))[-1]) - 1
    while index >= max(1, named) and filled[index] < 0.9 * filled[index - 1]:
        pairs = values[np.isfinite(values[:, index]), index - 1 : index + 1]
        if np.mean(abs(pairs[:, 1] - pairs[:, 0]) < pairs[:, 0] / 2) < 0.9:
            break
        index -= 1
    return Run(index, 1, index + 1) if index < last and unit_s(values[:, index]) else None


def _of_packets(labels: list[str], values: FloatArray) -> Run | None:
    """A row's last sample leads on to the next row's first, as no channel does to another."""
    stems = [stem(x) for x in labels[: values.shape[1]]]
    stems += [stems[-1] if stems else ""] * (values.shape[1] - len(stems))
    full = np.isfinite(values).mean(axis=0) > 0.9
    rising = (np.diff(values, axis=0) >= 0).mean(axis=0) > 0.95 if len(values) > 1 else full
    free = [i for i in np.flatnonzero(full & ~rising) if not names_a_time(stems[i])]
    shared = max(stems, key=stems.count)
    own = [i for i in free if stems[i] == shared and (sensor_named(shared) or not is_known(shared))]
    if len(own) < _SMALLEST_PACKET or own[-1] - own[0] >= len(own):
        return None
    packets = values[:, own][np.isfinite(values[:, own]).all(axis=1)]
    if len(packets) < _FEWEST_PACKETS:
        return None
    onward = abs(packets[1:, 0] - packets[:-1, -1]).mean()
    within, downward = (abs(np.diff(packets, axis=axis)).mean() for axis in (1, 0))
    if not (onward < 0.8 * downward and within < 0.8 * downward):
        return None
    return Run(int(own[0]), len(own), values.shape[1] - len(own) + 1, intervals=False)
