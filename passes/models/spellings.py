"""The names under which compilers and C libraries hide a function of the built-in table."""

from __future__ import annotations

import re

_DARWIN = re.compile(r"(?:\x01|\\01)_?([^$]+).*")
_PREFIX = re.compile(r"^(?:__builtin_|__isoc99_|__isoc23_|_IO_(?=getc$|putc$))")
# These suffixes are stripped from listed names only: `read64` and `free_unlocked` are somebody else's.
_LARGE_FILE = re.compile(
    r"(fopen|freopen|tmpfile|fseeko|ftello|f[gs]etpos|open|openat|creat|lseek|pread|pwrite|f?truncate|mmap"
    r"|[fl]?stat|fstatat|mko?stemp|readdir|[gs]etrlimit|fcntl|lockf|posix_fadvise|posix_fallocate)64"
)
_UNLOCKED = re.compile(
    r"(f?(?:get|put)w?(?:c|s|char)|fread|fwrite|fflush|feof|ferror|clearerr|fileno)_unlocked"
)
_FORTIFIED = re.compile(r"__(\w+)_chk")
_INTRINSIC = re.compile(r"(llvm\.[a-z_]+)(?:\.inline)?((?:\.[pi]\d+)*)")
_LINKER_SUFFIX = re.compile(r"(?:\.\d+)+$")


def source_name(symbol: str) -> str:
    """The name without the number that linking gives to one of two static namesakes."""
    return _LINKER_SUFFIX.sub("", symbol)


def plain_name(symbol: str) -> str:
    """`fopen` for `fopen64` or `_fopen$UNIX2003`, `sscanf` for `__isoc99_sscanf`, and so on."""
    if darwin := _DARWIN.fullmatch(symbol):
        symbol = darwin[1]
    symbol = _PREFIX.sub("", symbol)
    if guarded := fortified_name(symbol):
        return f"__{_without_suffix(guarded)}_chk"
    return _without_suffix(symbol)


def _without_suffix(name: str) -> str:
    match = _LARGE_FILE.fullmatch(name) or _UNLOCKED.fullmatch(name)
    return match[1] if match else name


def fortified_name(symbol: str) -> str | None:
    """`memcpy` for `__memcpy_chk`."""
    match = _FORTIFIED.fullmatch(symbol)
    return match[1] if match else None


def intrinsic_names(symbol: str) -> tuple[str, ...]:
    """An LLVM intrinsic with its operand types, then without them. Vector forms have no names."""
    match = _INTRINSIC.fullmatch(symbol)
    return (match[1] + match[2], match[1]) if match else ()
