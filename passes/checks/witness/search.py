"""The pass's main loop: shares the fuel among the start functions, and has each overflow shrunk and judged."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from passes.analysis.graph import reachable
from passes.analysis.markers import Site
from passes.analysis.program import Program
from passes.checks.witness.contract import is_plainly_callers, keeps_contract, trims_past_the_start
from passes.checks.witness.exploration import Exploration
from passes.checks.witness.machine.data import Overflow
from passes.checks.witness.machine.ledger import Ledger
from passes.checks.witness.protocol import follows_protocol, lacks_setup
from passes.checks.witness.runs import Run, Runner
from passes.checks.witness.starts import Starts
from passes.checks.witness.trial import OutOfFuel, Trial
from passes.checks.witness.wording import describe
from passes.findings import Finding
from passes.ir.instructions import Instruction
from passes.limits import MAX_TRIALS, TRIAL_SHARE


def find_witnesses(
    program: Program, sites: Iterable[Site], fuel: int, starts: Starts | None = None
) -> dict[Site, Finding]:
    """Several searches of one program may share their `starts`."""
    targets: dict[Instruction, list[Site]] = {}
    for site in sites:
        targets.setdefault(site.instruction, []).append(site)
    if not targets:
        return {}
    runner = Runner(program, starts or Starts(program), targets, fuel)
    explorations = _explorations(runner, targets, fuel // 8)
    indexing = {each.block.function for each, own in targets.items() if any(site.indexed for site in own)}
    callees = program.calls.callees.__getitem__
    favoured = [each for each in explorations if indexing & reachable([each.start.function], callees).keys()]
    findings: dict[Site, Finding] = {}
    trials: Counter[Site] = Counter()
    while explorations and runner.fuel > fuel * TRIAL_SHARE:
        exploration = min(explorations, key=lambda each: each.spent * (1 if each in favoured else 8))
        run = exploration.advance()
        failing = _failing_site(run, targets)
        if failing and failing not in findings and trials[failing] < MAX_TRIALS:
            trials[failing] += 1
            if finding := _try(runner, exploration, run, failing):
                findings[failing] = finding
        if exploration.is_over:
            explorations.remove(exploration)
    return findings


def _explorations(runner: Runner, targets: Iterable[Instruction], allowance: int) -> list[Exploration]:
    explorations: list[Exploration] = []
    for start in runner.starts.towards(dict.fromkeys(each.block.function for each in targets)):
        size = sum(map(runner.program.size_of, start.reachable))
        if size <= allowance:
            allowance -= size
            runner.fuel -= size
            explorations.append(Exploration(runner, start))
    return explorations


def _failing_site(run: Run, targets: dict[Instruction, list[Site]]) -> Site | None:
    if not run.overflow or not run.machine.stopped_at:
        return None
    instruction, frame = run.machine.stopped_at
    for site in targets.get(instruction, ()):
        if (
            site.writes == run.overflow.writes
            and site.check
            and frame[site.check.pointer].region is run.overflow.region
        ):
            return site
    return None


def _try(runner: Runner, exploration: Exploration, found: Run, site: Site) -> Finding | None:
    """Each costly step comes after a cheap look for a reason to drop the case."""
    trial = Trial(runner, exploration.words, found)
    try:
        if _observed(trial, site) is None:
            return None
        trial.shrink_calls(exploration.kept)
        trial.shrink_choices()
        if (observed := _observed(trial, site)) is None:
            return None
        run, overflow, ledger = observed
        if not trims_past_the_start(trial, overflow) and (
            not follows_protocol(overflow, ledger, site)
            or not keeps_contract(trial, overflow, ledger)
            or lacks_setup(trial, exploration.start, ledger, exploration.kept)
        ):
            return None
    except OutOfFuel:
        return None
    return describe(site, run, overflow, ledger, runner.starts)


def _observed(trial: Trial, site: Site) -> tuple[Run, Overflow, Ledger] | None:
    ledger = Ledger()
    run = trial.run(trial.best.plan, ledger)
    if (
        run.overflow is None
        or run.culprit is not trial.culprit
        or is_plainly_callers(run, run.overflow, ledger, site.indexed)
    ):
        return None
    return run, run.overflow, ledger
