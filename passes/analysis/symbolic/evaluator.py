"""Puts together the parts that evaluate one function. The bounds check and the field invariants ask through it."""

from __future__ import annotations

from dataclasses import replace

from passes.analysis.invariants import Invariants
from passes.analysis.program import Program
from passes.analysis.symbolic.calls import Calls
from passes.analysis.symbolic.conditions import Conditions
from passes.analysis.symbolic.contents import ContentsOfMemory
from passes.analysis.symbolic.induction import Induction
from passes.analysis.symbolic.integers import Integers
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.loops import Loops
from passes.analysis.symbolic.objects import Objects
from passes.analysis.symbolic.paths import Paths
from passes.analysis.symbolic.pointers import Pointers
from passes.analysis.symbolic.strings import Strings
from passes.ir.module import Function
from solver.smt import Z3


class Evaluator(Evaluation):
    integers: Integers
    conditions: Conditions
    pointers: Pointers
    objects: Objects
    contents: ContentsOfMemory
    strings: Strings
    calls: Calls
    loops: Loops

    def __init__(self, function: Function, program: Program, z3: Z3, trusting: bool) -> None:
        super().__init__(function, program, z3, trusting)
        self.integers = Integers(self)
        self.conditions = Conditions(self)
        self.pointers = Pointers(self)
        self.objects = Objects(self)
        self.contents = ContentsOfMemory(self)
        self.strings = Strings(self)
        self.calls = Calls(self)
        self.loops = Loops(self)
        self.paths = Paths(
            self.memory,
            self.arithmetic,
            self.conditions.on_edge,
            lambda loop: self.loops.evolution(loop).is_reached,
        )
        self.induction = Induction(self)

    def for_summary(self, function: Function, nesting: int = 0) -> Evaluator:
        inner = Evaluator(function, replace(self.program, invariants=Invariants()), self.prover.z3, False)
        inner.nesting = nesting
        return inner
