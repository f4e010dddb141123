"""The slowdown of each mode of `boundscheck audit`, on one program and one set of arguments.

    python bench/audit_slowdown.py [INPUT...] [--args WORDS] [--link-flags=WORDS] [--stdin FILE]

Times are CPU seconds, the least of several runs. The plain program is the same unoptimised code without the
instrumentation. Without inputs, the program is audit_workload.c.
"""

import resource
import shlex
import subprocess
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path

from boundscheck.audit.build import build
from boundscheck.audit.instrument import Plan
from boundscheck.audit.log import Log, Mode
from boundscheck.audit.steps import judge, make_program, observe
from boundscheck.audit.subject import Subject
from boundscheck.request import Request
from passes.analysis.alias.build import build_oracle

CONFIGURATIONS = (
    "verdicts",
    "online",
    "online,delta",
    "online,delta,dereferenced",
    "verdicts,online",
    "offline",
    "offline,delta",
    "offline,dereferenced",
)


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_seconds(program, log, arguments):
    times = []
    for _ in range(arguments.runs):
        log.unlink(missing_ok=True)
        with arguments.stdin.open("rb") as stream:
            before = children_seconds()
            subprocess.run([program, *arguments.args], stdin=stream, stdout=subprocess.DEVNULL, check=True)
            times.append(children_seconds() - before)
    return min(times)


def plan_of(configuration, subject):
    words = configuration.split(",")
    modes = Mode(sum(mode for mode in Mode if mode.name.lower() in words))
    baseline = build_oracle(subject.program.module, subject.library, "basic", False)
    return Plan(
        modes, subject.program.oracle, baseline if "delta" in words else None, "dereferenced" in words
    )


def main():
    parser = ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument(
        "inputs", nargs="*", type=Path, default=[Path(__file__).with_name("audit_workload.c")]
    )
    parser.add_argument("--args", type=shlex.split, default=[])
    parser.add_argument("--link-flags", type=shlex.split, default=[])
    parser.add_argument("--stdin", type=Path, default=Path("/dev/null"))
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--only", nargs="+", choices=CONFIGURATIONS, default=CONFIGURATIONS)
    parser.add_argument("--check", action="store_true", help="also time the check of each offline log")
    arguments = parser.parse_args()
    subject = Subject.of(Request(tuple(arguments.inputs)))
    with tempfile.TemporaryDirectory() as folder:
        program, log = Path(folder, "program"), Path(folder, "log")
        build(subject.text, program, arguments.link_flags, with_runtime=False)
        plain = run_seconds(program, log, arguments)
        print(f"{'plain':26}{plain:8.3f} s")
        for configuration in arguments.only:
            plan, before = plan_of(configuration, subject), time.process_time() + children_seconds()
            make_program(subject, plan, program, log, arguments.link_flags)
            building = time.process_time() + children_seconds() - before
            seconds, written = run_seconds(program, log, arguments), Log(log)
            header = written.header
            row = f"{configuration:26}{seconds:8.3f} s {seconds / plain:6.1f}x   built in {building:5.1f} s"
            row += f"   {header.assertions} assertions, {header.logged_functions} functions logged"
            row += f", {header.records} records{' (THE LOG FILLED UP)' * header.full}"
            if arguments.check and Mode.OFFLINE in plan.modes:
                before = time.process_time()
                found = judge(observe(subject, written), plan).items
                row += f"; checked in {time.process_time() - before:.1f} s, {len(found)} contradictions"
            print(row, flush=True)


if __name__ == "__main__":
    main()
