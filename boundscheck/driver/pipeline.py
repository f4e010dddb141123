"""The passes, in the order in which they run. To add one, write its file and give it a line here."""

from __future__ import annotations

from boundscheck.driver.invariants import Invariants
from boundscheck.driver.module_passes import Pin, PointsTo, Promote, Simplify, Unfold
from boundscheck.driver.paths import Paths
from boundscheck.driver.ranges import Ranges
from boundscheck.driver.rounds import Rounds
from boundscheck.driver.triage import Triage
from boundscheck.driver.witness import Witness
from boundscheck.driver.work import BoundsPass, ModulePass

PIPELINE: tuple[ModulePass | BoundsPass, ...] = (
    # These change the module, for every kind of check.
    Unfold(),
    Pin(),
    Promote(),
    Simplify(),
    PointsTo(),
    # These give accesses their verdicts. Each takes what the ones before it have left undecided.
    Triage(),
    Ranges(),
    Invariants(),
    Rounds(),
    Witness(),
    Paths(),
)

PASS_NAMES = tuple(dict.fromkeys(name for each in PIPELINE for name in each.names))
