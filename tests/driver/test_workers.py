"""Work in parallel gives the same report, and survives the loss of a worker."""

import os
import signal
import subprocess
import sys

import pytest

from boundscheck.driver import cluster
from boundscheck.driver.options import Options
from boundscheck.driver.run import analyse
from boundscheck.driver.workers import in_parallel
from boundscheck.frontend.load import linked_text, load_module

FUNCTION = """
static void fill{n}(int *p, int count) {{ for (int i = 0; i <= count; i++) p[i] = p[i / 2]; }}
int use{n}(int k) {{ int a[{size}]; fill{n}(a, 8); return k > 0 && k < 8 ? a[k] : 0; }}
"""


@pytest.fixture
def program(tmp_path):
    file = tmp_path / "many.c"
    file.write_text("".join(FUNCTION.format(n=n, size=9 - (n % 5 == 0)) for n in range(22)))
    return file


def test_the_report_is_the_same_for_any_jobs_and_hash_seed(program, monkeypatch):
    reports = set()
    for jobs, seed in ((1, "1"), (3, "2")):
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        command = [
            sys.executable,
            "-m",
            "boundscheck",
            "--no-cache",
            "--all",
            "--format=json",
            f"-j{jobs}",
            program,
        ]
        reports.add(subprocess.run(command, capture_output=True, text=True, check=False).stdout)
    assert len(reports) == 1
    assert reports.pop().count("just past the end of 'a'") == 5


def die_on_seven(number):
    return os._exit(1) if number == 7 else number


def test_a_dead_worker_costs_only_its_task():
    results = list(in_parallel(die_on_seven, range(200), 2, lambda number: -number))
    assert results == [-7 if number == 7 else number for number in range(200)]


WAITING = """
import os, time
from boundscheck.driver.workers import in_parallel
list(in_parallel(lambda _: (os.write(1, b"working\\n"), time.sleep(600)), range(4), 2, print))
"""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_run(ending):
    command = [sys.executable, "-c", f"import signal; signal.signal(2, signal.default_int_handler){WAITING}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as run:
        run.stdout.readline()
        run.send_signal(ending)
        # The pipe ends only when every process that holds it has.
        run.communicate(timeout=30)
    assert run.returncode != 0


def test_a_cluster_that_loses_a_worker_gives_the_same_outcome(program):
    from distributed import Client, LocalCluster

    expected = analyse(load_module([program]), Options())
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as local, Client(local) as client:
        victims = [next(iter(client.run(os.getpid).values()))]

        def kill_one(stage, done, total):
            if done == 3 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        remote = Options(scheduler=local.scheduler_address)
        outcome = analyse(load_module([program]), remote, kill_one, linked_text([program]))
    assert not victims
    assert not cluster._current, "the work was to be done elsewhere"
    assert (outcome.findings, outcome.accesses, outcome.failures) == (
        expected.findings,
        expected.accesses,
        [],
    )
