"""The two kinds of pass, and the state that each kind works on."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from boundscheck.driver.answers import Answer
from boundscheck.driver.budget import Budget, Budgets
from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.outcome import Progress, RoundStatistics
from boundscheck.driver.running import Runner
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.findings import Reason, Verdict
from passes.ir.module import Function, Module
from passes.models.library import Library

if TYPE_CHECKING:
    from boundscheck.cache import Cache
    from boundscheck.driver.slices import Context


@dataclass
class Preparation:
    """A module on its way to being a `Program`."""

    module: Module
    library: Library
    options: Options
    runner: Runner
    failures: Failures
    sites: dict[Function, list[Site]] = field(default_factory=dict)
    program: Program | None = None

    def for_each_function(self, name: str, transform: Callable[[Function], object]) -> None:
        functions = self.module.definitions()
        with self.runner.running(name, functions):
            for function in functions:
                with self.failures.isolating(function, name):
                    transform(function)


@dataclass
class Prepared:
    program: Program
    sites: list[Site] = field(default_factory=list)
    """Every access, in the order of the module."""
    text: str = ""
    """What the module was read from, where other machines are to read it too."""
    cache: Cache | None = None
    """Where passes may keep the results of their tasks."""


@dataclass
class Judgement:
    """The accesses of a program on their way to their verdicts."""

    prepared: Prepared
    options: Options
    runner: Runner
    failures: Failures
    progress: Progress | None = None
    answers: dict[int, Answer] = field(default_factory=dict)
    """By the number of the site. One that no pass has answered yet is open."""
    settled_by: dict[int, str] = field(default_factory=dict)
    """What settled each site that needed no round."""
    out_of_sight: set[int] = field(default_factory=set)
    """The open sites at a fixed offset into an object of which `ranges` could find out nothing."""
    improvable: list[Site] = field(default_factory=list)
    """Those that `ranges` could only assume, although their object is in sight."""
    contexts: dict[int, list[Context]] = field(default_factory=dict)
    """For `explain`: the outermost calls through which each site was judged."""
    rounds: list[RoundStatistics] = field(default_factory=list)
    effort: int = 1
    """What a rationed pass multiplies its allowances by."""

    @property
    def program(self) -> Program:
        return self.prepared.program

    def budget(self, function: Function) -> Budget:
        return self._budgets.of(function, self.effort)

    @cached_property
    def _budgets(self) -> Budgets:
        return Budgets(
            self.program, (each for each in self.prepared.sites if each.number not in self.settled_by)
        )

    def open_sites(self) -> list[Site]:
        return [site for site in self.prepared.sites if site.number not in self.answers]

    def undecided_sites(self) -> list[Site]:
        """Without those whose function the analysis has failed on."""
        answered = ((site, self.answers.get(site.number)) for site in self.prepared.sites)
        return [
            site
            for site, answer in answered
            if answer is None or (answer.verdict is Verdict.UNDECIDED and answer.reason is not Reason.FAILURE)
        ]

    def settle(self, site: Site, verdict: Verdict, by: str) -> None:
        self.answers[site.number], self.settled_by[site.number] = Answer(verdict), by


class Pass(ABC):
    name: ClassVar[str]
    """As in `--passes`."""
    steps: ClassVar[tuple[str, ...]] = ()
    """The further names that switch parts of it on and off."""
    required: ClassVar[bool] = False
    """It runs even if `--passes` leaves it out."""

    @property
    def names(self) -> tuple[str, ...]:
        return self.name, *self.steps

    def is_wanted(self, runner: Runner) -> bool:
        return self.required or runner.has(self.name)


class ModulePass(Pass):
    @abstractmethod
    def apply(self, work: Preparation) -> None: ...


class BoundsPass(Pass):
    is_rationed: ClassVar[bool] = True
    """With `--effort` it runs again, on what is still undecided, for each doubling of `Judgement.effort`."""
    has_tasks: ClassVar[bool] = False
    """It hands its work to other processes, which on a cluster first run the passes before it for themselves."""

    @abstractmethod
    def apply(self, work: Judgement) -> None: ...
