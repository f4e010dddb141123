"""Fuzzes the IR reader and the passes.

    PYTHONPATH=tests python -m fuzz.modules {csmith,stress,mutants} [--seeds FIRST LAST] [--everything]

csmith: Csmith's programs at -O0 to -O2, for x86-64 and i386. Run by our interpreter before and after the
passes, each must print what its native build prints. Needs the csmith and libcsmith-dev packages.
stress: modules from llvm-stress-22, which are full of vectors.
mutants: the files of testdata/, with random changes that LLVM accepts.
"""

import argparse
import random
import re
import signal
import subprocess
import sys
import tempfile
import traceback
from collections import Counter
from functools import cache
from pathlib import Path

from fuzz.interpreter import GaveUpError, printed_numbers
from fuzz.mutations import mutated
from llvmlite import binding
from support.fixtures import TESTDATA

from boundscheck.driver.options import Options
from boundscheck.driver.prepare import prepare
from boundscheck.driver.run import analyse
from boundscheck.errors import InputError
from boundscheck.frontend.compiler import Compiler
from boundscheck.frontend.linker import link
from boundscheck.frontend.unit import Code, Unit
from passes.analysis.verifier import verify
from passes.ir.printer import print_function
from passes.ir.reader import read_module

BUILDS = [(width, f"-O{level}") for width in ("-m64", "-m32") for level in range(3)]
CSMITH = "csmith --no-argc --max-funcs 3 --max-block-depth 3 --max-array-dim 2 --max-array-len-per-dim 5"
CSMITH_FLAGS = ("-w", "-I/usr/include/csmith")
CSMITH_HEADER = """
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <random_inc.h>
static uint64_t crc32_context;
#define crc32_gentab()
#define transparent_crc(value, name, flag) (crc32_context = crc32_context * 31 + (uint64_t)(value))
#define platform_main_begin()
#define platform_main_end(sum, flag) printf("sum = %llx", (unsigned long long)(sum))
"""
"""In place of Csmith's own, whose checksum alone would take most of the interpreter's steps."""
SCALAR = ("-fno-vectorize", "-fno-slp-vectorize")
HANG_SECONDS = 20


class Fuzzer:
    def __init__(self, everything=False):
        self.outcomes = Counter()
        self.latest = ""
        """The assembly that was tried last."""
        self._everything = everything

    def survives(self, text):
        self.latest = text
        module = read_module(text)
        for function in module.definitions():
            verify(function)
            print_function(function)
        (analyse if self._everything else prepare)(module, Options(verify=True, fatal_failures=True))
        self.outcomes["modules"] += 1
        return module

    def csmith(self, seed):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "random.c")
            Path(folder, "csmith.h").write_text(CSMITH_HEADER)
            source.write_text(_output(*CSMITH.split(), "--seed", seed, cwd=folder))
            printed = {"-m64": _natively_printed(source)}
            for width, level in BUILDS:
                text = assembly(source, *CSMITH_FLAGS, *(SCALAR if seed % 4 else ()), width, level)
                for module in read_module(text), self.survives(text):
                    try:
                        numbers = printed_numbers(module) if printed["-m64"] else None
                    except GaveUpError:
                        numbers = None
                    self.outcomes["runs compared" if numbers else "runs given up"] += 1
                    assert numbers is None or numbers == printed.setdefault(width, numbers), (width, level)

    def stress(self, seed):
        self.survives(_reprinted(_output("llvm-stress-22", f"-seed={seed}", "-size=150")))

    def mutants(self, seed, samples=None):
        rng = random.Random(seed)
        path = rng.choice(samples or sorted([*TESTDATA.rglob("*.c"), *TESTDATA.rglob("*.ll")]))
        text = _sample(path, rng.choice(BUILDS) if path.suffix == ".c" else ())
        for _ in range(10):
            for _ in range(8):
                candidate = mutated(text, rng)
                text = candidate if _is_valid(candidate) else text
            self.survives(_reprinted(text))


def _output(*command, **options):
    words = [str(word) for word in command]
    return subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


def _natively_printed(source):
    """None if it does not end."""
    _output("cc", *CSMITH_FLAGS, source, "-o", source.with_suffix(""))
    try:
        return [int(re.search(r"= (\w+)", _output(source.with_suffix(""), timeout=2))[1], 16)]
    except subprocess.TimeoutExpired:
        return None


def assembly(source, *flags):
    command = Compiler().command(Unit(source, flags))
    return _reprinted(_output(*command, "-g", *flags, "-S", "-emit-llvm", "-o", "-", source))


@cache
def _sample(path, build):
    return assembly(path, *build) if path.suffix == ".c" else _reprinted(path.read_text())


def _reprinted(text):
    return link([Code(Unit(Path("fuzz.ll")), text.encode())])


def _is_valid(text):
    # In a module that has a version of debug information, the parser itself verifies, and aborts on a fault.
    unversioned = text.replace('"Debug Info Version"', '"no version"')
    try:
        binding.parse_assembly(unversioned, binding.create_context()).verify()
    except RuntimeError:
        return False
    return True


def _hang(*_):
    raise TimeoutError(f"no end after {HANG_SECONDS} CPU-seconds")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("source", choices=["csmith", "stress", "mutants"])
    parser.add_argument("--seeds", nargs=2, type=int, default=[1, 20], metavar=("FIRST", "LAST"))
    parser.add_argument("--everything", action="store_true", help="run the bounds check too")
    arguments = parser.parse_args()
    fuzzer, folder = Fuzzer(arguments.everything), None
    signal.signal(signal.SIGVTALRM, _hang)
    for seed in range(arguments.seeds[0], arguments.seeds[1] + 1):
        signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
        try:
            getattr(fuzzer, arguments.source)(seed)
        except InputError:
            fuzzer.outcomes["refused by LLVM"] += 1
        except Exception as error:  # noqa: BLE001 (each is shown and counted)
            folder = folder or Path(tempfile.mkdtemp(prefix="boundscheck-fuzz-"))
            (folder / f"{seed}.ll").write_text(fuzzer.latest)
            print(f"{folder}/{seed}.ll:", *traceback.format_exception(error, limit=-2), flush=True)
            fuzzer.outcomes["failures"] += 1
    print(", ".join(f"{count} {name}" for name, count in {"failures": 0, **fuzzer.outcomes}.items()))
    return 1 if folder else 0


if __name__ == "__main__":
    sys.exit(main())
