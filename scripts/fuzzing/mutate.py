"""Damages a sample a little, so that most of it still gets past the first checks."""

import io
import re
import struct
import zipfile
from random import Random

TOKEN = re.compile(rb"[A-Za-z_][\w-]*|[-+]?\d+\.?\d*(?:[eEdD][-+]?\d+)?|[^\s\w]")
NUMBER = re.compile(rb"[-+]?\d+\.?\d*(?:[eEdD][-+]?\d+)?")
NUMBERS = (
    b"0 1 -1 2 3 0. -0. 1. 33 255 65536 2147483647 2147483648 4294967295 4294967296 -2147483648 9223372036854775807 "
    b"18446744073709551616 1.E308 -1.E308 1e-320 1e-12 1.E15 1e30 1e999 nan inf 999999 0.0000001"
).split()
ODDITIES = [b"", b"\0", b"\xff", b"\r", b"\n", b"'", b'"', b"\\", b"/*", *(c.encode() for c in "é€😀İ\ufeff\u2028")]
WORDS = [struct.pack("<I", n) for n in (0, 1, 2**31 - 1, 2**31, 2**32 - 1, 0x7F800000, 0x7FC00000, 0x7F7FFFFF)]


def mutate(sample: bytes, random: Random) -> bytes:
    if sample.startswith(b"PK\x03\x04") and random.random() < 0.9:
        return inside_archive(sample, random)
    for _ in range(random.choice([1, 1, 1, 2, 3, 6])):
        sample = change(sample, random) or sample
    return sample


def change(data: bytes, random: Random) -> bytes:
    at = random.randrange(len(data))

    def near(pattern: re.Pattern[bytes], start: int) -> tuple[int, int]:
        found = pattern.search(data, start)
        return found.span() if found else (start, start)

    def other(pattern: re.Pattern[bytes]) -> bytes:
        return data[slice(*near(pattern, random.randrange(len(data))))]

    def replace(span: tuple[int, int], new: bytes) -> bytes:
        # Formats with fixed columns or stated lengths are refused at once if anything moves.
        if random.random() < 0.6 and len(new) <= span[1] - span[0]:
            new = new.rjust(span[1] - span[0])
        return data[: span[0]] + new + data[span[1] :]

    lines = data.splitlines(keepends=True)
    first, second = random.randrange(len(lines)), random.randrange(len(lines))
    match random.randrange(16):
        case 0 | 1 | 2 | 3:
            return replace(near(NUMBER, at), random.choice(NUMBERS))
        case 4 | 5 | 6:
            return replace(near(NUMBER, at), other(NUMBER))
        case 7 | 8:
            return replace(near(TOKEN, at), other(TOKEN))
        case 9:
            return replace(near(TOKEN, at), random.choice(ODDITIES))
        case 10:
            return replace((at, at), other(TOKEN)[:8] * random.choice([1, 2, 100, 20_000]))
        case 11:
            return replace((at, at + 4), random.choice(WORDS))
        case 12:
            return replace((at, at + 1), random.randbytes(1))
        case 13:
            return b"".join(lines[:first] + lines[first + random.choice([1, 2, 4]) :])
        case 14:
            return b"".join(lines[:first] + lines[second : second + random.choice([1, 2, 8])] + lines[first:])
        case _:
            return data[:at] if random.random() < 0.3 else replace((at, at + random.randrange(40)), b"")


def inside_archive(sample: bytes, random: Random) -> bytes:
    written = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(sample)) as old, zipfile.ZipFile(written, "w") as new:
        chosen = random.choice([name for name in old.namelist() if "theme" not in name and "docProps" not in name])
        for name in old.namelist():
            content = old.read(name)
            new.writestr(zipfile.ZipInfo(name), mutate(content, random) if name == chosen and content else content)
    return written.getvalue()
