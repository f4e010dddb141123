"""C files that carry their expected verdicts. The comments are described in testdata/README.md."""

import re
import shlex
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from boundscheck.checking import Run
from boundscheck.driver.options import Options
from boundscheck.report.model import severity
from boundscheck.request import Request
from passes.findings import Verdict

TESTDATA = Path(__file__).parents[2] / "testdata"
REPORTED = frozenset({Verdict.WARNING, Verdict.ERROR})
_COMMENT = re.compile(r"(?://|/\*)\s*((?:expect|fixed)[\w-]*:.*?)(?:\*/|$)")
_BUG = "/* BUG: bounds */"


@dataclass(frozen=True)
class Expectation:
    line: int
    verdicts: frozenset[Verdict]
    """The worst verdict on the line is one of these."""
    phrases: tuple[str, ...] = ()
    """Each stands in the report on the line, or in the reason why it is undecided."""
    missed: bool = False


@dataclass(frozen=True)
class Case:
    """A fixture as it stands, or its mended twin."""

    path: Path
    fixed: bool

    def __str__(self):
        return self.path.stem + ("-fixed" if self.fixed else "")

    def expectations(self):
        lines = enumerate(self.path.read_text().splitlines(), 1)
        return [each for number, text in lines if (each := _expectation(number, text, self.fixed))]

    def setting(self, name):
        lines = re.findall(rf"^// {name}: (.*)", self.path.read_text(), re.MULTILINE)
        return tuple(shlex.split(" ".join(lines)))

    def fault(self, expectation):
        """How the report differs from what is expected, or None."""
        verdict, said = self.verdict(expectation.line), self._said(expectation.line)
        place = f"{self.path.name}:{expectation.line}"
        if verdict not in expectation.verdicts:
            wanted = "|".join(sorted(expectation.verdicts))
            return f"{place}: expected {wanted}, got {verdict or 'no access'} {said}"
        absent = [phrase for phrase in expectation.phrases if not any(phrase in text for text in said)]
        return f"{place}: {absent} is not in {said}" if absent else None

    def faults(self):
        """All that is wrong, short of the known misses. Even a missed bug must not be called safe."""
        expectations = self.expectations()
        faults = [fault for each in expectations if not each.missed and (fault := self.fault(each))]
        faults += [
            f"{self.path.name}:{each.line}: a bug is called safe"
            for each in expectations
            if each.missed and each.verdicts <= REPORTED and self.verdict(each.line) == Verdict.SAFE
        ]
        marked = {each.line for each in expectations}
        return faults + [
            f"{Path(finding.location.file).name}:{finding.location.line}: unexpected: {finding.message}"
            for finding in _report(self).findings
            if not (self._is_here(finding) and finding.location.line in marked)
        ]

    def verdict(self, line):
        verdicts = (access.verdict for access in self._on(line, _report(self).accesses))
        return max(verdicts, key=severity, default=None)

    def _said(self, line):
        said = [str(access.reason) for access in self._on(line, _report(self).accesses) if access.reason]
        for finding in self._on(line, _report(self).findings):
            said += [finding.message, finding.label, *(note.message for note in finding.trace)]
        return said

    def _on(self, line, items):
        return [item for item in items if self._is_here(item) and item.location.line == line]

    def _is_here(self, item):
        return Path(item.location.file).name == self.path.name


def cases(folder):
    found = []
    for path in sorted(folder.rglob("*.c")):
        twins = (False, True) if re.search(r"^\s*#.*\bFIXED\b", path.read_text(), re.MULTILINE) else (False,)
        found += [Case(path, fixed) for fixed in twins]
    return found


@cache
def _report(case):
    options = Options(
        models=tuple(case.path.parent / name for name in case.setting("models")),
        strict_aliasing="-fstrict-aliasing" in case.setting("flags"),
        verify=True,
        fatal_failures=True,
    )
    flags = (*case.setting("flags"), *(["-DFIXED"] if case.fixed else []))
    return Run(Request((case.path,), flags, options=options)).report()


def _expectation(line, text, fixed):
    clauses = _clauses(line, text)
    if _BUG in text:
        clauses.setdefault("expect", Expectation(line, REPORTED))
    plain = clauses.get("expect")
    if not fixed:
        return plain
    return clauses.get("fixed", plain if plain and not plain.verdicts & REPORTED else None)


def _clauses(line, text):
    comment = _COMMENT.search(text)
    words = re.findall(r'"[^"]*"|\S+', comment[1]) if comment else []
    starts = [at for at, word in enumerate(words) if word.endswith(":")]
    clauses = {}
    for start, end in zip(starts, [*starts[1:], len(words)], strict=False):
        key, verdicts, *phrases = words[start:end]
        if key not in ("expect:", "fixed:", "expect-miss:", "fixed-miss:"):
            raise ValueError(f"line {line}: unknown key '{key}'")
        clauses[re.split("[-:]", key)[0]] = Expectation(
            line,
            frozenset(map(Verdict, verdicts.split("|"))),
            tuple(phrase.strip('"') for phrase in phrases),
            key.endswith("-miss:"),
        )
    return clauses
