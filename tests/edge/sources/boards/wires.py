"""Each board's bytes, written from its maker's description and not from our decoders."""

import struct

import numpy as np


def text(value, _number):
    return b"!\r\n" if np.isnan(value) else b"%d\r\n" % value


def cyton(value, number):
    channels = b"".join(int(value + k).to_bytes(3, "big", signed=True) for k in range(8))
    return b"\xa0" + bytes([number % 256]) + channels + bytes(6) + b"\xc0"


def olimex(value, number):
    return struct.pack(
        ">3sB6HB", b"\xa5\x5a\x02", number % 256, *(int(value + k) for k in range(6)), 1
    )


def crc16(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ 0x1021 if crc & 0x8000 else crc << 1) & 0xFFFF
    return crc


def frame(values, counter):
    body = struct.pack(
        f"<3sBI{len(values)}i", b"\xbe\xd5\x01", len(values), counter % 2**32, *values
    )
    return body + struct.pack("<H", crc16(body))


def bedside(value, number):
    return frame([int(value)], number)


WRITERS = {"text": text, "cyton": cyton, "olimex": olimex, "bedside": bedside}


def packets(board, values):
    return [WRITERS[board](value, number) for number, value in enumerate(values)]
