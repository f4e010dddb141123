"""printf and scanf formats, held against what this machine's C library really does."""

import ctypes
import platform
import random
import sys

import pytest

from passes.models.formats import Lengths, Literal, Sizes, Star, ValueKind, parse_print, parse_scan

needs_glibc = pytest.mark.skipif(
    platform.libc_ver()[0] != "glibc" or sys.maxsize < 2**32, reason="64-bit glibc"
)


def printed_length(format, value):
    return ctypes.CDLL(None).snprintf(None, ctypes.c_size_t(0), format.encode(), value)


def random_head(rng):
    flags = "".join(rng.sample("-+ #0", rng.randrange(3)))
    return "%" + flags + rng.choice(["", "", "3", "25"]) + rng.choice(["", "", ".", ".0", ".1", ".4", ".30"])


@needs_glibc
def test_integers_print_exactly_as_long_as_predicted():
    rng = random.Random(1)
    for _ in range(600):
        format = random_head(rng) + rng.choice(["hh", "h", "", "l", "ll", "z"]) + rng.choice("diouxX")
        (conversion,) = parse_print(format)
        for threshold in conversion.thresholds():
            assert printed_length(format, ctypes.c_longlong(threshold.value)) == threshold.length, format
        low = rng.choice([-1, 1]) * rng.getrandbits(rng.randrange(1, 63))
        high = low + rng.getrandbits(rng.randrange(1, 40))
        for value in low, high, rng.randint(low, high):
            length = printed_length(format, ctypes.c_longlong(value))
            assert conversion.integer_lengths(value, value) == Lengths(length, length), (format, value)
            for bounds in conversion.integer_lengths(low, high), conversion.lengths():
                assert bounds.least <= length <= bounds.most, (format, value)


@needs_glibc
def test_floats_and_pointers_stay_within_their_bounds():
    rng = random.Random(2)
    doubles = [0, 1, -0.00012345678, 5e-324, -2.2e-308, -sys.float_info.max, float("inf"), float("nan")]
    for _ in range(400):
        format = random_head(rng) + rng.choice("eEfFgGaAp")
        bounds = parse_print(format)[0].lengths()
        for value in map(ctypes.c_void_p, [0, 1, -1]) if "p" in format else map(ctypes.c_double, doubles):
            assert bounds.least <= printed_length(format, value) <= bounds.most, (format, value)


@needs_glibc
@pytest.mark.parametrize(
    "format", ["%hhd", "%hd", "%d", "%ld", "%zu", "%f", "%lf", "%p", "%c", "%3c", "%5s", "%4[0-9]"]
)
def test_scanf_stores_as_many_bytes_as_predicted(format):
    target = ctypes.create_string_buffer(b"\xaa" * 32, 32)
    assert ctypes.CDLL(None).sscanf(b"1234567", format.encode(), target) == 1
    assert parse_scan(format)[0].size == len(target.raw.rstrip(b"\xaa"))


def test_literals_stars_and_argument_numbers():
    literal, text, errno, number = parse_print("a%%b%*.*s%m%d\0%d")
    assert literal == Literal(3)
    assert (text.width, text.precision, text.argument, text.lengths().most) == (Star(0), Star(1), 2, None)
    assert (errno.argument, number.argument) == (None, 3)
    assert [piece.argument for piece in parse_print("%2$s%1$d")] == [1, 0]


def test_scanf_targets():
    word, allocated, bracket = parse_scan("%*d %s %ms %9[]%] %%")
    assert (word.argument, word.kind, word.size) == (0, ValueKind.STRING, None)
    assert (allocated.allocates, allocated.size, bracket.size) == (True, 8, 10)
    assert parse_scan("%ld", Sizes(long=4))[0].size == 4


@pytest.mark.parametrize("format", ["%", "%y", "%1$d%d", "%hs", "%99999999999d", "%[a"])
def test_a_malformed_format_gives_nothing(format):
    assert parse_print(format) is None
    assert parse_scan(format) is None
