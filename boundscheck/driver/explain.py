"""Goes over the accesses of one line once more, to say why each got its verdict."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from boundscheck.driver.deciding import Case, Decider
from boundscheck.driver.outcome import RoundStatistics
from boundscheck.driver.running import Runner
from boundscheck.driver.slices import Context
from boundscheck.driver.work import Judgement
from boundscheck.files import real_path
from passes.analysis.markers import Site, Stub
from passes.checks.bounds.explain import Speller
from passes.checks.bounds.gist import gist
from passes.checks.bounds.proof import Means
from passes.checks.bounds.question import questions
from passes.findings import Access, Explanation, Verdict
from passes.ir.instructions import Jump, Phi, Unreachable
from passes.ir.source import Location

_MEANS = {Means.RANGES: "the ranges of its values", Means.MATCHER: "the matcher", Means.Z3: "Z3"}
_WITHOUT_ROUNDS = {"extent": "the allocations that reach it", "ranges": "the ranges of its values"}


def is_on(location: Location, file: str, line: int) -> bool:
    return location.line == line and file in (
        location.file,
        str(real_path(Path(location.directory, location.file))),
    )


def explanations(access: Access, site: Site, work: Judgement) -> Iterator[Explanation]:
    program, options, settled_by = work.program, work.options, work.settled_by.get(site.number)
    debug = program.module.debug
    for context in work.contexts.get(site.number, [Context(site)]):
        calls = tuple(map(debug.location, context.calls))
        bare = Explanation(
            access, calls, "", "", "", (), (), "its fixed place in a variable, or never running"
        )
        if context.site.check is None:
            yield bare
            continue
        decider = Decider(program, options, work.budget(context.function), Runner(options), RoundStatistics())
        decider.run([context], sliced=True)
        case = decider.cases[context]
        if case.decision.check is None:
            yield replace(
                bare, access=replace(access, verdict=Verdict.SAFE, reason=None), settled_by="never running"
            )
            continue
        if settled_by:
            found = replace(bare, settled_by=_WITHOUT_ROUNDS.get(settled_by, f"the {settled_by} pass"))
        else:
            found = _with_verdict(bare, case)
        evaluator = case.checker.trusting
        kept = (
            each
            for each in evaluator.function.instructions()
            if not isinstance(each, Stub | Jump | Phi | Unreachable)
        )
        found = replace(found, slice=tuple(dict.fromkeys(map(debug.location, kept))))
        for question in questions(case.decision.check, evaluator):
            speller = Speller(question)
            yield replace(
                found,
                size=speller.size(),
                offset=speller.recurrence(question.pointer.offset),
                length=speller.form(question.length),
                predicates=tuple(speller.predicates()),
                gist=gist(question),
            )


def _with_verdict(explanation: Explanation, case: Case) -> Explanation:
    decision = case.decision
    if case.evidence:
        access, means = (
            replace(explanation.access, verdict=case.evidence.level, reason=None),
            "a counterexample",
        )
    else:
        access = replace(explanation.access, verdict=decision.verdict, reason=case.reason)
        means = "" if case.is_open else _MEANS[decision.means]
    return replace(explanation, access=access, settled_by=means)
