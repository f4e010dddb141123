"""Ties together the parts that evaluate one function; each reaches the others through it."""

from __future__ import annotations

from dataclasses import replace

from passes.analysis.invariants import Invariants
from passes.analysis.memory.ssa import Memory
from passes.analysis.program import Program
from passes.analysis.symbolic.calls import Calls
from passes.analysis.symbolic.conditions import Conditions
from passes.analysis.symbolic.contents import ContentsOfMemory
from passes.analysis.symbolic.induction import Induction
from passes.analysis.symbolic.integers import Integers
from passes.analysis.symbolic.loops import Loops
from passes.analysis.symbolic.objects import Objects
from passes.analysis.symbolic.paths import Paths
from passes.analysis.symbolic.pointers import Pointers
from passes.analysis.symbolic.prover import Prover
from passes.analysis.symbolic.strings import Strings
from passes.ir.module import Function
from solver.arithmetic import Arithmetic
from solver.smt import Z3

MAX_DEPTH = 120


class Evaluator:
    def __init__(self, function: Function, program: Program, z3: Z3, trusting: bool) -> None:
        """A trusting evaluator takes unseen code to behave, and says in `relied` whether that ever mattered."""
        self.function = function
        self.program = program
        self.layout = program.module.layout
        self.trusting = trusting
        self.memory = Memory(function, program, trusting)
        self.flow = self.memory.flow
        self.arithmetic = Arithmetic()
        self.integers = Integers(self)
        self.conditions = Conditions(self)
        self.pointers = Pointers(self)
        self.objects = Objects(self)
        self.contents = ContentsOfMemory(self)
        self.strings = Strings(self)
        self.calls = Calls(self)
        self.paths = Paths(self)
        self.loops = Loops(self)
        self.induction = Induction(self)
        self.prover = Prover(z3)
        self.nesting = 0
        """How many other evaluators wait for this one."""
        self.depth = 0
        """Of values being worked out for one another."""

    def for_summary(self, function: Function, nesting: int = 0) -> Evaluator:
        """Takes nothing on trust and no invariant for granted, so that all tasks can share what it finds."""
        inner = Evaluator(function, replace(self.program, invariants=Invariants()), self.prover.z3, False)
        inner.nesting = nesting
        return inner

    @property
    def too_deep(self) -> bool:
        return self.depth > MAX_DEPTH

    @property
    def relied(self) -> bool:
        return self.memory.clobbers.relied

    def rely(self) -> None:
        self.memory.clobbers.relied = True
