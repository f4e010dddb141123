"""Auditing a C program in this process, with analyses that are wrong on purpose."""

import subprocess
from pathlib import Path

from boundscheck.audit.instrument import Plan
from boundscheck.audit.log import Log
from boundscheck.audit.steps import make_program, observe
from boundscheck.audit.subject import Subject
from boundscheck.driver.options import Options
from boundscheck.frontend.load import linked_text
from passes.analysis.alias.build import build_oracle
from passes.analysis.alias.oracle import Sites, Targets

PROGRAMS = Path(__file__).parents[1] / "audit/programs"


def subject_of(name, *flags):
    return Subject(linked_text([PROGRAMS / name], flags), Options(fatal_failures=True))


def basic(subject):
    return build_oracle(subject.program.module, subject.library, "basic", False)


def observed(subject, plan, *runs, folder=Path()):
    """Each run is a list of arguments."""
    program, log = folder.absolute() / "program", folder / "program.log"
    log.unlink(missing_ok=True)
    make_program(subject, plan, program, log)
    for words in runs or [[]]:
        subprocess.run([program, *words], capture_output=True, timeout=60, check=False)
    return observe(subject, Log(log))


def plan_for(subject, modes, **options):
    return Plan(modes, subject.program.oracle, **options)


def marked(name, mark):
    """The lines of a program that have this in a comment, with what follows it."""
    lines = enumerate((PROGRAMS / name).read_text().splitlines(), 1)
    return {number: line.partition(f"// {mark}")[2].strip() for number, line in lines if f"// {mark}" in line}


class Wrong:
    """A correct oracle, but for the methods that a subclass overrides."""

    def __init__(self, subject):
        self._correct = subject.program.oracle
        self._names = subject.program.names

    def __getattr__(self, name):
        return getattr(self._correct, name)


class NamesNeverAlias(Wrong):
    """Says that the two pointers with these names never alias each other."""

    def __init__(self, subject, *names):
        super().__init__(subject)
        self._denied = set(names)

    def may_alias(self, first, second, same_call=False):
        names = {self._names.expression(span.pointer) for span in (first, second)}
        return names != self._denied and self._correct.may_alias(first, second, same_call)


class ForgetsObjects(Wrong):
    def sites(self, pointer):
        return Sites(self._correct.sites(pointer).allocations[:1], False)


class ForgetsIndirectCalls(Wrong):
    def targets(self, call):
        return Targets(
            tuple(each for each in self._correct.targets(call).functions if each is call.callee), False
        )

    def has_unseen_callers(self, function):
        return function.name == "main"
