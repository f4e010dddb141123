"""Sets of byte offsets, as integers: bit `BIAS + n` stands for offset `n`.

A negative integer has all its high bits set, so it reaches to the end of the object. In an object with a
stride, offsets count modulo that stride.
"""

from __future__ import annotations

ALL = -1
BIAS = 128
LIMIT = 1 << 16
"""Offsets beyond it are not told apart."""


def span_mask(offset: int, length: int | None, stride: int) -> int:
    """A length of None reaches to the end."""
    if stride:
        if length is None or length >= stride or stride > LIMIT:
            return ALL
        bits = ((1 << length) - 1) << offset % stride
        return ((bits | bits >> stride) & ((1 << stride) - 1)) << BIAS
    if offset < -BIAS:
        return ALL
    if length is None or offset + length > LIMIT:
        return ALL << (min(offset, LIMIT) + BIAS)
    return ((1 << length) - 1) << (offset + BIAS)


def moved(mask: int, distance: int, stride: int) -> int:
    """The same bytes, seen from a start that lies `distance` earlier in an object with that stride."""
    if mask in (0, ALL):
        return mask
    if stride:
        return (
            ALL
            if mask < 0 or stride == 1 or stride > LIMIT
            else _folded(mask << (distance - BIAS) % stride, stride)
        )
    if distance >= 0:
        return mask << distance if distance <= LIMIT else ALL << LIMIT
    return ALL if (mask & -mask).bit_length() <= -distance else mask >> -distance


def _folded(bits: int, stride: int) -> int:
    while bits >> stride:
        half = -(-bits.bit_length() // (2 * stride)) * stride
        bits = bits & ((1 << half) - 1) | bits >> half
    return bits << BIAS
