"""The second judge: clang's AddressSanitizer, which shares no code with boundscheck."""

import os
import shutil
import subprocess
from typing import NamedTuple

from soak.batch import HARNESS

_FLAGS = (
    "-w -lm -Wl,--wrap=main -O0 -gline-tables-only -no-pie -fno-pie -DSANITIZED -fno-sanitize-address-use-after-scope "
    "-fsanitize=address,signed-integer-overflow,shift,integer-divide-by-zero,vla-bound "
    "-fsanitize-trap=undefined -fsanitize-address-use-after-return=never "
    # Otherwise a constant address inside a global goes unchecked, even behind a fence.
    "-mllvm -asan-opt-globals=0"
)
_OVERFLOWS = ("-overflow", "-underflow", "unknown-crash", "negative-size-param", "wild-", "use-after-poison")


class Ending(NamedTuple):
    kind: str
    """ "clean", "overflow", or "other" for undefined arithmetic and the like."""
    place: tuple[int, int] | None = None
    """Line and column."""


def find_tools():
    """A clang and its symbolizer, or None."""
    for suffix in (*(f"-{version}" for version in range(30, 13, -1)), ""):
        tools = shutil.which(f"clang{suffix}"), shutil.which(f"llvm-symbolizer{suffix}")
        if all(tools):
            return tools
    return None


def judge(batch):
    """How each of the batch's runs ends."""
    clang, symbolizer = find_tools()
    binary = batch.folder / "sanitized"
    subprocess.run(
        [clang, *_FLAGS.split(), "-I", batch.folder, batch.source, HARNESS, "-o", binary], check=True
    )
    options = {
        "ASAN_OPTIONS": "detect_leaks=0:symbolize=0:handle_segv=0:allocator_may_return_null=1:redzone=128"
    }
    output = subprocess.run([binary], env=os.environ | options, capture_output=True, text=True, check=True)
    reports = [line.split(";") for line in output.stdout.splitlines()]
    addresses = list(dict.fromkeys(word for report, _ in reports for word in report.split()[1:]))
    command = [symbolizer, "--no-inlines", "--functions=none", f"--obj={binary}"]
    named = subprocess.run(command, input="\n".join(addresses), capture_output=True, text=True, check=True)
    places = {}
    for address, answer in zip(addresses, named.stdout.split(), strict=True):
        file, line, column = answer.rsplit(":", 2)
        if file.endswith(batch.source.name):
            places[address] = int(line), int(column)
    return [_ending(report.split(), int(status), places) for report, status in reports]


def _ending(report, status, places):
    if not report:
        return Ending("other" if status else "clean")
    place = next((places[address] for address in report[1:] if address in places), None)
    overflows = place and report[0] != "stack-overflow" and any(word in report[0] for word in _OVERFLOWS)
    return Ending("overflow" if overflows else "other", place)
