"""Prints a function for `--print-after ranges`: integers with their ranges, and checks with their recurrences."""

from __future__ import annotations

from contextlib import closing

from passes.analysis.markers import Check
from passes.analysis.program import Program
from passes.analysis.symbolic.evaluator import Evaluator
from passes.checks.bounds.explain import Speller
from passes.checks.bounds.question import questions
from passes.ir.module import Function
from passes.ir.printer import print_function
from passes.ir.values import Value
from solver.smt import Z3


def annotated(function: Function, program: Program) -> str:
    notes: dict[Value, str] = {}
    with closing(Z3()) as z3:
        evaluator = Evaluator(function, program, z3, trusting=True)
        for each in function.instructions():
            if isinstance(each, Check):
                offsets = (Speller(x).recurrence(x.pointer.offset) for x in questions(each, evaluator))
                notes[each] = f"offset {' or '.join(offsets)}"
            elif readings := [
                x for signed in (True, False) if (x := program.ranges.of(each, signed, trusting=True))
            ]:
                low, high = min(readings, key=lambda reading: reading[1] - reading[0])
                notes[each] = f"{low}..{high}"
    return print_function(function, notes=notes)
