"""`python -m soak`, with tests/ on the path: holds the checker against many generated programs."""

import sys
import tempfile
from argparse import ArgumentParser
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle, product
from pathlib import Path

from boundscheck.audit.verdicts import verdicts_of
from boundscheck.driver.pipeline import PASS_NAMES
from soak import sanitizer
from soak.batch import Batch, can_be_whole
from soak.draft import HEADER
from soak.programs import FAMILIES, generate
from soak.trial import Findings, Trial


def try_seeds(families, passes, whole, seeds):
    """Those that cannot be part of a whole program make a library of their own."""
    findings, programs = Findings(), [generate(seed, families) for seed in seeds]
    for is_whole in (False, True):
        if chosen := [each for each in programs if (whole and can_be_whole(each)) == is_whole]:
            with tempfile.TemporaryDirectory() as folder:
                trial = Trial(Batch(chosen, Path(folder), is_whole), passes)
                trial.hold(verdicts_of(trial.subject), findings)
    return findings


def main():
    parser = ArgumentParser(prog="soak", description=__doc__)
    parser.add_argument("--programs", type=int, default=5000, help="how many (%(default)s)")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the first seed (%(default)s)")
    parser.add_argument("--only", type=int, nargs="+", metavar="SEED", help="just these programs")
    parser.add_argument("--show", type=int, metavar="SEED", help="print one program and its inputs")
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=tuple(FAMILIES), metavar="NAME")
    parser.add_argument(
        "--batch", type=int, default=50, metavar="N", help="programs in one file (%(default)s)"
    )
    parser.add_argument("--without", nargs="+", choices=PASS_NAMES, default=(), metavar="PASS")
    parser.add_argument("-j", type=int, default=1, metavar="N", help="processes (%(default)s)")
    arguments = parser.parse_args()
    if arguments.show is not None:
        program = generate(arguments.show, arguments.families)
        print(f"{HEADER}{program.text}/* {program.family}; inputs: {program.inputs} */")
        return 0
    if sanitizer.find_tools() is None:
        parser.error("needs clang with AddressSanitizer, and llvm-symbolizer")
    seeds = arguments.only or range(arguments.first, arguments.first + arguments.programs)
    batches = [seeds[start : start + arguments.batch] for start in range(0, len(seeds), arguments.batch)]
    # Batches are libraries and whole programs in turn. Chosen seeds are tried as both.
    kinds = (False, True)
    jobs = product(kinds, batches) if arguments.only else zip(cycle(kinds), batches)
    findings, passes = Findings(), tuple(each for each in PASS_NAMES if each not in arguments.without)
    with ProcessPoolExecutor(arguments.j) as pool:
        for found in pool.map(partial(try_seeds, arguments.families, passes), *zip(*jobs, strict=True)):
            findings.faults += found.faults
            findings.counts += found.counts
            for fault in found.faults:
                print(f"seed {fault.seed} ({fault.family}): {fault.kind}: {fault.detail}", flush=True)
    for name, count in sorted(findings.counts.items()):
        print(f"{count:8} {name}")
    print(f"{len(findings.faults):8} faults")
    return 1 if findings.faults else 0


if __name__ == "__main__":
    sys.exit(main())
