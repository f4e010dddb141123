"""Fuzzes what users write: each input is read, or refused with a message that names it, and none crashes.

PYTHONPATH=tests python -m fuzz.settings [--rounds N] [--seed N]
"""

import argparse
import json
import random
import re
import tempfile
from collections import Counter
from contextlib import chdir
from functools import partial
from pathlib import Path

from support.reports import report_on

from boundscheck.builds.database import read_build
from boundscheck.errors import BoundscheckError
from boundscheck.project.baseline import read_baseline, updated_baseline
from boundscheck.project.config import read_config
from boundscheck.project.ignores import apply_ignores
from boundscheck.report.model import Report
from passes.models.catalog import BUILT_IN
from passes.models.formats import Conversion, parse_print, parse_scan
from passes.models.library import Library, ModelError

IGNORES = "/* boundscheck: ignore[bounds] a */\nBAD('\"');\nBAD; // boundscheck: ignore[leak, bounds] \\\n"
CONFIG = """version = 1
flags = "-I inc -include 'a b.h'"
exclude = ["vendor/", "[a-z]*.c"]
checks = ["bounds"]
fail-on = "error"
database = "build"
strict-aliasing = true
"""
DATABASE = [
    {"directory": ".", "file": "a.c", "command": "ccache arm-none-eabi-gcc -x c -Wp,-DA -c a.c -o a.o"},
    {"directory": "/", "file": "b.c", "arguments": ["cc", "@rsp", "-I", "inc", "b.c"]},
]
BASELINE = {"version": 1, "accepted": [{"file": "a.c", "kind": "bounds", "fingerprint": "ab:1"}]}
MODELS = [
    f"[[function]]\n{text}"
    for path in sorted(BUILT_IN.glob("*.toml"))
    for text in path.read_text().split("[[function]]\n")[1:]
]
CONTRACT = """\
[[contract]]
function = "parse"
file = "src/parse.c"
spans.p = { count = "n", unit = 4, slack = 1, exact = false }
spans."*cursor" = { end = "end" }
spans.name = { string = true }
spans.context = "none"
"""
VALUES = [
    "[]",
    "{}",
    '""',
    "0",
    "-1",
    "1.5",
    "true",
    "null",
    '[""]',
    "[[]]",
    '"' + "x" * 300 + '"',
    "9" * 5000,
]
PIECES = [
    *"\"'[]{}(),=*-!.@#\n",
    "\\u0000",
    "\\ud800",
    "\\\\",
    "\xe9",
    "\0",
    "z-a",
    "**",
    " not ",
    "result",
    "1_",
]


def damaged(text, rng):
    tokens = re.findall(r'"[^"\n]*"|\w+|.' if (whole := rng.random() < 0.4) else r"\w+|.", text, re.DOTALL)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(tokens))
        piece = rng.choice(VALUES if whole else PIECES)
        tokens[at] = rng.choice([piece, tokens[at] + piece, "", rng.choice(tokens)])
    return "".join(tokens).encode(rng.choice(["utf-8", "latin-1"]))


def _file(samples, read, rng):
    path = Path("input")
    path.write_bytes(damaged(rng.choice(samples), rng))
    try:
        read(path)
    except (BoundscheckError, ModelError) as error:
        assert str(error).startswith("input:")
        return False
    return True


def _ignore_comment(rng):
    report = report_on(damaged(IGNORES, rng))
    filtered = apply_ignores(report)
    assert len(filtered.findings) + len(filtered.suppressed) == len(report.findings)
    return not filtered.notes


def _format_string(rng):
    text = "%" + "".join(rng.choices("%%$*.-+ #0'I1289hlLzwdsxcfgapnm[]^\xe9", k=rng.randint(1, 6)))
    text = text.replace("9", rng.choice(["9", "9" * 12, "9" * 5000]))
    pieces = parse_print(text)
    for lengths in (piece.lengths() for piece in pieces or () if isinstance(piece, Conversion)):
        assert lengths.most is None or 0 <= lengths.least <= lengths.most, text
    assert all(target.size is None or target.size > 0 for target in parse_scan(text) or ()), text
    return pieces is not None


TARGETS = {
    "config": partial(_file, [CONFIG], lambda path: read_config(path).excludes(path.absolute())),
    "models": partial(_file, MODELS, lambda path: Library.load([path]).fingerprint),
    "contracts": partial(_file, [CONTRACT], lambda path: Library.load([path]).fingerprint),
    "database": partial(_file, [json.dumps(DATABASE)], read_build),
    "baseline": partial(
        _file, [json.dumps(BASELINE)], lambda path: updated_baseline(read_baseline(path), Report(), ())
    ),
    "ignore comments": _ignore_comment,
    "format strings": _format_string,
}
"""Each tries one random input in the working directory, and says whether it was accepted."""


def fuzz(target, rounds, seed=1):
    rng = random.Random(seed)
    return Counter("read" if TARGETS[target](rng) else "refused" for _ in range(rounds))


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rounds", type=int, default=20_000, help="for each kind of input")
    parser.add_argument("--seed", type=int, default=2)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for target in TARGETS:
            outcomes = fuzz(target, arguments.rounds, arguments.seed)
            print(f"{target}: {outcomes['read']} read, {outcomes['refused']} refused", flush=True)


if __name__ == "__main__":
    main()
