"""`primaryLocationLineHash`, by which GitHub's code scanning tells that two alerts are the same.

It must be what GitHub's upload action would compute, which warns of any other: a polynomial hash of the 100
UTF-16 units from the start of the line on, blanks aside, and the number of lines so far that have that hash.
"""

from __future__ import annotations

import re
import struct
from functools import reduce

_WINDOW = 100
_BASE = 37
_END_OF_FILE = 0xFFFF


def line_hash(content: bytes, line: int) -> str | None:
    """None if the file has no such line."""
    text = re.sub(r"[ \t]", "", re.sub(r"\r\n?", "\n", content.decode(errors="replace")))
    units = [unit for (unit,) in struct.iter_unpack("<H", text.encode("utf-16-le"))]
    starts = [0, *(at + 1 for at, unit in enumerate(units) if unit == ord("\n"))][:line]
    if len(starts) != line or not starts:
        return None
    units += [_END_OF_FILE, *[0] * _WINDOW]
    windows = [units[start : start + _WINDOW] for start in starts]
    value = reduce(lambda total, unit: (total * _BASE + unit) % 2**64, windows[-1], 0)
    return f"{value:x}:{windows.count(windows[-1])}"
