"""Files that users write, damaged at random: each is read or refused with a message, and none crashes."""

import json
import random
import re
from collections import Counter
from pathlib import Path

import pytest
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

ROUNDS = 8000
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
    for name in ("string", "stdio", "stdlib", "ctype")
    for text in (BUILT_IN / f"{name}.toml").read_text().split("[[function]]\n")[1:]
]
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


@pytest.mark.parametrize(
    ("samples", "read"),
    [
        pytest.param([CONFIG], lambda path: read_config(path).excludes(path.absolute()), id="config"),
        pytest.param(MODELS, lambda path: Library.load([path]).fingerprint, id="models"),
        pytest.param([json.dumps(DATABASE)], read_build, id="database"),
        pytest.param(
            [json.dumps(BASELINE)],
            lambda path: updated_baseline(read_baseline(path), Report(), ()),
            id="baseline",
        ),
    ],
)
def test_settings_files(samples, read):
    rng, path, outcomes = random.Random(1), Path("input"), Counter()
    for _ in range(ROUNDS):
        path.write_bytes(damaged(rng.choice(samples), rng))
        try:
            read(path)
            outcomes["read"] += 1
        except (BoundscheckError, ModelError) as error:
            assert str(error).startswith("input:")
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > ROUNDS // 50


def test_ignore_comments():
    rng = random.Random(1)
    source = "/* boundscheck: ignore[bounds] a */\nBAD('\"');\nBAD; // boundscheck: ignore[leak, bounds] \\\n"
    for _ in range(ROUNDS):
        report = report_on(damaged(source, rng))
        filtered = apply_ignores(report)
        assert len(filtered.findings) + len(filtered.suppressed) == len(report.findings)


def test_format_strings():
    rng, understood = random.Random(1), 0
    for _ in range(20 * ROUNDS):
        text = "%" + "".join(rng.choices("%%$*.-+ #0'I1289hlLzwdsxcfgapnm[]^\xe9", k=rng.randint(1, 6)))
        for piece in parse_print(text) or ():
            if isinstance(piece, Conversion):
                lengths = piece.lengths()
                assert lengths.most is None or 0 <= lengths.least <= lengths.most, text
                understood += 1
        assert all(target.size is None or target.size > 0 for target in parse_scan(text) or ()), text
    assert understood > ROUNDS
