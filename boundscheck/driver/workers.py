"""Runs tasks in this process or in forked ones, which inherit the prepared program."""

from __future__ import annotations

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from boundscheck.driver.rounds import Execute
from boundscheck.driver.tasks import Request, Result, Worker

MIN_REQUESTS_FOR_WORKERS = 200
CHUNKS_PER_WORKER = 16

_inherited: list[Worker] = []


@contextmanager
def executor(worker: Worker, jobs: int, requests: int) -> Iterator[Execute]:
    if (
        jobs == 1
        or requests < MIN_REQUESTS_FOR_WORKERS
        or "fork" not in multiprocessing.get_all_start_methods()
    ):
        yield lambda tasks: map(worker.run, tasks)
        return
    _inherited.append(worker)
    pool: Executor = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"))
    try:
        yield lambda tasks: pool.map(_run, tasks, chunksize=max(len(tasks) // (jobs * CHUNKS_PER_WORKER), 1))
    finally:
        pool.shutdown(cancel_futures=True)
        _inherited.pop()


def _run(requests: list[Request]) -> Result:
    return _inherited[-1].run(requests)
