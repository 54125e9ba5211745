import re
import shutil
import subprocess
import tracemalloc
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from bedside_edge.sources.boards import BOARDS
from bedside_edge.sources.boards.frame import MAX_GAP_SAMPLES
from bedside_edge.sources.boards.text import MAX_LINE_BYTES
from tests.edge.sources.boards import wires

NAN = np.nan
VALUES = np.random.default_rng(0).integers(0, 1000, 700).astype(float)
SPECIFICATION = Path(__file__).parents[4] / "docs/frame.md"
every_board = pytest.mark.parametrize("board", BOARDS)
counting_boards = pytest.mark.parametrize("board", ["cyton", "olimex", "bedside"])


def decode(board, data, cuts=(), channel=1):
    """Counts, whatever unit the decoder gives."""
    decoder = BOARDS[board].decoder(channel)
    parts = [decoder.decode(data[a:b]) for a, b in pairwise([0, *sorted(cuts), len(data)])]
    samples = np.concatenate([*parts, decoder.decode(b"", final=True)])
    assert decoder.stats.samples == len(samples)
    assert decoder.stats.lost + decoder.stats.leads_off == np.isnan(samples).sum()
    return np.rint(samples / 0.02235174) if board == "cyton" else samples


def streams(board):
    """Bytes near enough to the board's own to reach every branch: pieces, runs and noise."""
    sent = wires.packets(board, VALUES[:300])
    stretch = st.builds(
        lambda at, n: b"".join(sent[at : at + n]), st.integers(0, 299), st.integers(1, 6)
    )
    torn = st.builds(lambda data, a, b: data[a:-b], stretch, st.integers(0, 9), st.integers(1, 9))
    words = [b"\n", b"\r", b"!", b"-", b".", b"e", b"1e999", b"nan", b" ", b",", b"a:", b"0" * 255]
    return st.lists(
        st.binary(max_size=40) | stretch | torn | st.sampled_from(words), max_size=25
    ).map(b"".join)


@every_board
@settings(max_examples=200)
@given(data=st.data())
def test_any_bytes_give_the_same_finite_or_missing_samples_however_they_are_cut(board, data):
    stream = data.draw(streams(board))
    whole = decode(board, stream)
    assert not np.isinf(whole).any()
    assert_array_equal(
        decode(board, stream, data.draw(st.lists(st.integers(0, len(stream))))), whole
    )


@every_board
@given(data=st.data())
def test_the_stream_is_found_again_after_any_garbage(board, data):
    garbage = data.draw(streams(board))
    samples = decode(board, garbage + b"".join(wires.packets(board, VALUES[:60])))
    assert_array_equal(samples[-58:], VALUES[2:60])


@every_board
def test_a_clean_stream_is_read_exactly_even_a_byte_at_a_time(board):
    data = b"".join(wires.packets(board, VALUES))
    assert_array_equal(decode(board, data), VALUES)
    assert_array_equal(decode(board, data, range(len(data))), VALUES)


@every_board
@pytest.mark.parametrize("filler", [b"7", b"\xa0", b"\xa5\x5a\x02", b"\xbe\xd5\x01\x40", b"a"])
def test_endless_garbage_takes_no_memory(board, filler):
    decoder = BOARDS[board].decoder(1)
    tracemalloc.start()
    for _ in range(25):
        decoder.decode(filler * (2000 // len(filler)))
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 20_000


@counting_boards
@pytest.mark.parametrize("lost", [slice(100, 101), slice(250, 262), slice(10, 260)])
def test_lost_packets_become_a_gap_of_their_length(board, lost):
    sent, expected = wires.packets(board, VALUES), VALUES.copy()
    del sent[lost]
    expected[lost] = NAN
    assert_array_equal(decode(board, b"".join(sent)), expected)


@counting_boards
@given(at=st.integers(5, 50), first=st.integers(0, 13), length=st.integers(1, 9))
def test_a_packet_that_lost_bytes_gives_a_gap_and_no_wrong_sample(board, at, first, length):
    sent = wires.packets(board, VALUES[:60])
    sent[at] = sent[at][:first] + sent[at][first + length :]
    samples = decode(board, b"".join(sent))
    known = np.isfinite(samples)
    assert 57 <= known.sum() < len(samples) == 60
    assert_array_equal(samples[known], VALUES[:60][known])


@pytest.mark.parametrize("board", ["cyton", "olimex"])
def test_a_damaged_counter_costs_one_sample_and_no_time(board):
    sent, expected = wires.packets(board, VALUES), VALUES.copy()
    sent[40], expected[40] = wires.WRITERS[board](VALUES[40], 200), NAN
    assert_array_equal(decode(board, b"".join(sent)), expected)


@counting_boards
def test_a_packet_sent_twice_counts_once(board):
    sent = wires.packets(board, VALUES)
    assert_array_equal(decode(board, b"".join(sent[:41] + sent[40:])), VALUES)


@pytest.mark.parametrize(("board", "channel"), [("cyton", 8), ("olimex", 6)])
def test_any_channel_can_be_chosen(board, channel):
    data = b"".join(wires.packets(board, VALUES))
    assert_array_equal(decode(board, data, channel=channel), VALUES + channel - 1)


def test_cyton_counts_are_signed_and_become_microvolts():
    samples = BOARDS["cyton"].decoder(1).decode(b"".join(wires.packets("cyton", [-1e6, 1e6, 0])))
    assert_allclose(samples, [-22_350, 22_350], rtol=1e-4)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"1\r\n-2.5\n+3e2\r.5\n\n", [1, -2.5, 300, 0.5]),
        (b"!\r\n1\r\n!\r\n2", [NAN, 1, NAN, 2]),
        (b"AD8232 ready\r\nv 1.2\r\n1\r\n", [1]),
        (b"1\n5\xff2\n3\n", [1, NAN, 3]),
        (b"1\ninf\nnan\n1e999\n1_0\n-!\n2\n", [1, NAN, NAN, NAN, NAN, NAN, 2]),
        (b" 1 \necg:2\n3,9\necg = 4\n", [1, 2, 3, NAN]),
    ],
)
def test_text_lines_are_read_as_sketches_write_them(data, expected):
    assert_array_equal(decode("text", data), expected)


def test_a_column_of_text_can_be_chosen():
    data = b"1,2\n3 4\na:5\tb: 6\n!\n7\n8;!\n"
    assert_array_equal(decode("text", data, channel=2), [2, 4, 6, NAN, NAN, NAN])


@given(st.lists(st.floats(-1e15, 1e15), min_size=1))
def test_text_keeps_every_bit_of_a_number(values):
    assert decode("text", "".join(f"{value!r}\n" for value in values).encode()).tolist() == values


@pytest.mark.parametrize(
    ("length", "expected"), [(MAX_LINE_BYTES, 7), (MAX_LINE_BYTES + 1, NAN), (20_000_000, NAN)]
)
def test_a_line_over_the_limit_is_one_lost_sample(length, expected):
    assert_array_equal(decode("text", b"1\n" + b"7".zfill(length) + b"\n2\n"), [1, expected, 2])


def test_every_flipped_bit_of_a_frame_is_caught():
    before, middle, after = wires.frame([1], 0), wires.frame([2, 3], 1), wires.frame([4], 3)
    for bit in range(8 * len(middle)):
        damaged = (int.from_bytes(middle) ^ 1 << bit).to_bytes(len(middle))
        assert_array_equal(decode("bedside", before + damaged + after), [1, NAN, NAN, 4])


def test_a_frame_counter_may_wrap_and_a_sample_may_be_missing():
    data = wires.frame([1, -(2**31)], 2**32 - 2) + wires.frame([-3], 1)
    assert_array_equal(decode("bedside", data), [1, NAN, NAN, -3])


@pytest.mark.parametrize("counter", [0, 1001 + MAX_GAP_SAMPLES + 1])
def test_a_restarted_board_gives_a_break_and_not_a_vast_gap(counter):
    data = wires.frame([1], 1000) + wires.frame([2], counter)
    assert_array_equal(decode("bedside", data), [1, NAN, 2])


def test_the_specifications_example_frame_decodes_to_what_it_says():
    example = re.search(r"^BE D5 01 .*", SPECIFICATION.read_text(), re.MULTILINE)[0]
    assert_array_equal(decode("bedside", bytes.fromhex(example)), [512, -2, NAN])


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_the_specifications_firmware_writes_that_frame(tmp_path):
    example = re.search(r"```c\n(.*?)```", SPECIFICATION.read_text(), re.DOTALL)[1]
    main = f"#include <stdio.h>\nint main(void) {{ {example} fwrite(out, 1, length, stdout); }}"
    program, encoder = tmp_path / "firmware", SPECIFICATION.parents[1] / "firmware/bedside/frame.h"
    compiler = ["cc", "-Wall", "-Wextra", "-Werror", "-include", encoder, "-xc", "-", "-o", program]
    subprocess.run(compiler, input=main, text=True, check=True)
    assert subprocess.check_output(program) == wires.frame([512, -2, -(2**31)], 1000)
