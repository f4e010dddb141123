"""Checks a batch, runs it before both judges, and lists the claims that the runs contradict."""

import os
import subprocess
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from boundscheck.audit.instrument import Plan
from boundscheck.audit.log import Log, Mode
from boundscheck.audit.steps import judge, make_program, observe
from boundscheck.audit.subject import Subject
from boundscheck.driver.options import Options
from boundscheck.frontend.load import linked_text
from boundscheck.report.model import severity
from passes.analysis.linkage import calls_unseen_code
from passes.findings import Verdict
from soak import sanitizer
from soak.batch import HARNESS

REDZONE = 16
"""AddressSanitizer is sure to see an overflow only this near to its object."""


class Fault(NamedTuple):
    kind: str
    seed: int
    family: str
    detail: str


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    counts: Counter = field(default_factory=Counter)


def _run_audited(batch, subject, plan):
    executable, log = batch.folder / "audited", batch.folder / "audited.log"
    log.unlink(missing_ok=True)
    make_program(subject, plan, executable, log, ["-w", "-Wl,--wrap=main", f"-I{batch.folder}", str(HARNESS)])
    settings = {"BOUNDSCHECK_AUDIT_HALT": "1", "BOUNDSCHECK_AUDIT_LOG": str(log)}
    subprocess.run([executable], env=os.environ | settings, capture_output=True, check=True)
    return observe(subject, Log(log))


class Trial:
    def __init__(self, batch, passes=None):
        self._batch = batch
        self._spoiled = set()
        """The programs whose log goes on past an overflow that the audit missed."""
        subject = self.subject = Subject(
            linked_text([batch.source]), Options(fatal_failures=True, passes=passes)
        )
        self._plan = Plan(Mode.VERDICTS | Mode.OFFLINE, subject.program.oracle)
        self._seen = _run_audited(batch, subject, self._plan)
        self._endings = sanitizer.judge(batch)
        debug = subject.program.module.debug
        self._places = [debug.location(site.instruction)[1:3] for site in subject.prepared.sites]

    def hold(self, verdicts, findings):
        """Adds to `findings`. `verdicts` is by site."""
        self._verdicts, self._findings = verdicts, findings
        overflowed, clean = self._judge_runs()
        counts = self._findings.counts
        for site, inputs in overflowed.items():
            counts[f"overflowing accesses called {self._verdicts[site]}"] += 1
            if self._verdicts[site] is Verdict.SAFE:
                self._fault("safe, but overflowed", self._places[site][0], f"on {inputs}")
            program, _ = self._batch.program_at(self._places[site][0])
            if self._verdicts[site] is Verdict.ASSUMED and program.is_self_contained:
                self._fault(
                    "assumed with no unseen code, but overflowed", self._places[site][0], f"on {inputs}"
                )
        for site, processes in self._seen.executed.items():
            if site not in overflowed and not clean.isdisjoint(processes):
                counts[f"harmless accesses called {self._verdicts[site]}"] += 1
                if self._verdicts[site] is Verdict.ERROR:
                    self._fault("error, but ran and never overflowed", self._places[site][0])
        counts["programs"] += len(self._batch.programs)
        program = self.subject.program
        if program.module.whole_program:
            kind = "with" if calls_unseen_code(program.module, program.library) else "without"
            counts[f"programs checked as whole, {kind} unmodelled functions"] += len(self._batch.programs)
        lines = [self._places[site][0] for site in overflowed]
        counts["programs that overflow"] += len({self._batch.program_at(line)[0].seed for line in lines})
        self._hold_aliases()

    def _judge_runs(self):
        """The sites that overflowed, with inputs that make them, and the processes that ran cleanly."""
        overflows = {each.process: each for each in self._seen.overflows}
        overflowed, clean, counts = {}, set(), self._findings.counts
        for (_, inputs), process, ending in zip(
            self._batch.runs, self._seen.children, self._endings, strict=True
        ):
            overflow = overflows.get(process)
            counts["runs"] += 1
            if ending.kind == "other":
                counts["runs left out for other undefined behaviour"] += 1
            elif overflow and self._places[overflow.site] == ending.place:
                counts["overflows seen by both judges"] += 1
                overflowed.setdefault(overflow.site, inputs)
            elif overflow and not _in_redzone(overflow):
                counts["overflows of members, or far ones, seen by the audit alone"] += 1
                overflowed.setdefault(overflow.site, inputs)
            elif overflow or ending.kind == "overflow":
                self._disagreement(overflow, ending, inputs, overflowed)
            else:
                clean.add(process)
        return overflowed, clean

    def _disagreement(self, overflow, ending, inputs, overflowed):
        """Either judge's word is enough to convict."""
        if overflow:
            self._findings.counts["other overflows seen by the audit alone"] += 1
            overflowed.setdefault(overflow.site, inputs)
        if ending.kind == "overflow":
            self._findings.counts["overflows seen by AddressSanitizer alone"] += 1
            self._spoiled.add(self._batch.program_at(ending.place[0])[0].seed)
            # It names only a place, and a call has several accesses there.
            sites = [site for site, place in enumerate(self._places) if place == ending.place]
            if sites:
                overflowed.setdefault(max(sites, key=lambda site: severity(self._verdicts[site])), inputs)
            else:
                self._fault("overflowed, but has no verdict", ending.place[0], f"on {inputs}")

    def _hold_aliases(self):
        audit = judge(self._seen, replace(self._plan, modes=Mode.OFFLINE))
        self._findings.counts["pairs of pointers that did alias"] += audit.counts["aliased_pairs"]
        for item in audit.items:
            lines = [item.location.line, *(note.location.line for note in item.trace)]
            if self._spoiled.isdisjoint(self._batch.program_at(line)[0].seed for line in lines if line):
                self._fault(f"wrong {item.claim} claim", item.location.line, item.message)

    def _fault(self, kind, line, detail=""):
        program, text = self._batch.program_at(line)
        self._findings.faults.append(Fault(kind, program.seed, program.family, f"{text}  {detail}".strip()))


def _in_redzone(overflow):
    return not overflow.in_member and -REDZONE <= overflow.offset < overflow.size + REDZONE
