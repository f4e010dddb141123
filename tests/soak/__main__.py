"""`python -m soak`, with tests/ on the path: holds the checker against many generated programs."""

import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path

from boundscheck.audit.verdicts import verdicts_of
from soak import sanitizer
from soak.batch import Batch
from soak.draft import HEADER
from soak.programs import generate
from soak.trial import Findings, Trial

BATCH = 50


def main():
    parser = ArgumentParser(prog="soak", description=__doc__)
    parser.add_argument("--programs", type=int, default=5000, help="how many (%(default)s)")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first seed (%(default)s)")
    parser.add_argument("--only", type=int, nargs="+", metavar="SEED", help="just these programs")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one program and its inputs")
    arguments = parser.parse_args()
    if arguments.show is not None:
        program = generate(arguments.show)
        print(f"{HEADER}{program.text}/* {program.family}; inputs: {program.inputs} */")
        return 0
    if sanitizer.find_tools() is None:
        parser.error("needs clang with AddressSanitizer, and llvm-symbolizer")
    seeds = arguments.only or range(arguments.first, arguments.first + arguments.programs)
    findings = Findings()
    with tempfile.TemporaryDirectory() as folder:
        for start in range(0, len(seeds), BATCH):
            known = len(findings.faults)
            trial = Trial(Batch([generate(seed) for seed in seeds[start : start + BATCH]], Path(folder)))
            trial.hold(verdicts_of(trial.subject), findings)
            for fault in findings.faults[known:]:
                print(f"seed {fault.seed} ({fault.family}): {fault.kind}: {fault.detail}", flush=True)
    for name, count in sorted(findings.counts.items()):
        print(f"{count:8} {name}")
    print(f"{len(findings.faults):8} faults")
    return 1 if findings.faults else 0


sys.exit(main())
