"""Writes a small ELF file whose entries share their strings or records, so that reading them all takes very long.

usage: bloated.py SHAPE
"""

import struct
import sys

DT_NEEDED, DT_RUNPATH = 1, 29
STRTAB, DYNAMIC, DYNSYM, VERNEED, VERSYM = 3, 6, 11, 0x6FFFFFFE, 0x6FFFFFFF
HEADER_BYTES = 64


def elf(text: bytes, dynamic: list[tuple[int, int]], symbols: int = 0, versions: int = 1) -> bytes:
    """Every symbol and version is named `text`, at offset 1, and all the libraries share one chain of versions."""
    needs = b"".join(struct.pack("<HHIII", 1, versions, 1, 16 * (versions - at), 16) for at in range(versions))
    sections = [
        (STRTAB, b"\0" + text + b"\0", 0, 0),
        (DYNAMIC, b"".join(struct.pack("<qQ", *entry) for entry in dynamic) + bytes(16), 1, 0),
        (DYNSYM, bytes(24) + struct.pack("<IB19x", 1, 0x12) * symbols, 1, 1),
        (VERSYM, bytes(2 * (symbols + 1)), 3, 0),
        (VERNEED, needs + struct.pack("<IHHII", 0, 0, 2, 1, 16) * versions, 1, versions),
    ]
    body, table = b"", bytes(64)
    for kind, data, link, info in sections:
        table += struct.pack("<4xI16xQQII16x", kind, HEADER_BYTES + len(body), len(data), link, info)
        body += data + bytes(-len(data) % 8)
    with open(sys.executable, "rb") as native:
        start = native.read(24)
    end = HEADER_BYTES + len(body)
    return start + struct.pack("<16xQ4x6H", end, HEADER_BYTES, 56, 0, 64, len(sections) + 1, 1) + body + table


SHAPES = {
    "long-symbols": lambda: elf(b"a" * 2_000_000, [], symbols=100_000),
    "long-libraries": lambda: elf(b"a" * 100_000, [(DT_NEEDED, 1 + at) for at in range(1000)]),
    "shared-versions": lambda: elf(b"a", [], versions=50_000),
    "many-libraries": lambda: elf(b"a", [(DT_NEEDED, 1)] * 5000),
    "many-folders": lambda: elf(b"a\0" + b"/n:" * 3000, [(DT_NEEDED, 1)] * 3000 + [(DT_RUNPATH, 3)]),
}
sys.stdout.buffer.write(SHAPES[sys.argv[1]]())
