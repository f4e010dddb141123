"""What the benchmarks share: the real inputs, and running a command for its cost."""

import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

BOUNDSCHECK = [sys.executable, "-m", "boundscheck"]
CLANG = "clang-22"
STB = ["stb_image", "stb_truetype", "stb_vorbis", "stb_image_write"]
PLAIN = [Path("/usr/share/duktape/duktape.c"), Path("/usr/share/doc/zlib1g-dev/examples/gun.c")]
_BODY = re.compile(rb"^[A-Za-z_][^;=(){}#]*\([^;{}#]*\)\s*\{", re.MULTILINE)


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    """The peak of its largest process."""
    output: str


def real_inputs(folder: Path) -> list[Path]:
    """Sources from Debian's duktape-dev, zlib1g-dev and libstb-dev."""
    for path in (*PLAIN, Path("/usr/include/stb")):
        if not path.exists():
            sys.exit(f"{path} is missing: apt-get install {CLANG} duktape-dev libstb-dev zlib1g-dev")
    for name in STB:
        (folder / f"{name}.c").write_text(f"#define {name.upper()}_IMPLEMENTATION\n#include <stb/{name}.h>\n")
    return [*PLAIN, *(folder / f"{name}.c" for name in STB)]


def edit_a_function(source: Path, generator: random.Random, preprocessed: Callable[[], str]) -> bool:
    """Adds a line with a store to one that the preprocessor keeps, if there is one. It moves all later lines."""
    text, name = source.read_bytes(), f"edited_{generator.getrandbits(32)}"
    starts = [each.end() for each in _BODY.finditer(text)]
    for at in generator.sample(starts, len(starts)):
        source.write_bytes(text[:at] + f"\n{{ volatile int {name} = 1; }}".encode() + text[at:])
        if name in preprocessed():
            return True
    source.write_bytes(text)
    return False


def has_functions(source: Path) -> bool:
    return bool(_BODY.search(source.read_bytes()))


def measure(
    command: list[object],
    cache: Path | None = None,
    folder: Path | None = None,
    statuses: tuple[int, ...] = (0, 1),
) -> Cost:
    """From a cold cache, unless one is given."""
    with tempfile.TemporaryDirectory() as cold, tempfile.TemporaryFile("w+", errors="replace") as output:
        environment = {**os.environ, "BOUNDSCHECK_CACHE_DIR": str(cache or cold)}
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, env=environment, cwd=folder
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode not in statuses:
        sys.exit(f"{' '.join(map(str, command))} ended with status {process.returncode}:\n{text[-2000:]}")
    return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, text)


def compile_command(source: Path) -> list[object]:
    return [CLANG, "-w", "-O2", "-g", "-c", source, "-o", os.devnull]
