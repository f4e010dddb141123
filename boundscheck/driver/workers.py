"""Maps a function over tasks, here or on an executor. A worker that dies costs only the task that it was on."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Generic, TypeVar, cast

from boundscheck import collector

if TYPE_CHECKING:
    from concurrent.futures import Executor
    from multiprocessing.process import BaseProcess

Task = TypeVar("Task")
Result = TypeVar("Result")

CHUNKS_PER_WORKER = 24

_inherited: list[object] = []
"""The work of the forked workers, which is never pickled: they have it from birth."""


def in_parallel(
    work: Callable[[Task], Result], tasks: Sequence[Task], jobs: int, failed: Callable[[Task], Result]
) -> Iterator[Result]:
    """The results in the order of the tasks; `failed(task)` where its worker died. Both must be plain data."""
    with forked(work, min(jobs, len(tasks)), failed) as workers:
        yield from workers.map(tasks)


class Workers(Generic[Task, Result]):
    """Runs the tasks in this process."""

    def __init__(self, work: Callable[[Task], Result]) -> None:
        self._work = work

    def map(self, tasks: Sequence[Task]) -> Iterator[Result]:
        return (_run(self._work, task) for task in tasks)


@contextmanager
def forked(
    work: Callable[[Task], Result], jobs: int, failed: Callable[[Task], Result]
) -> Iterator[Workers[Task, Result]]:
    """Workers that see the program as it is at their first task."""
    if jobs <= 1 or not hasattr(os, "fork"):
        yield Workers(work)
        return
    workers = _Forked(work, jobs, failed)
    try:
        yield workers
    finally:
        workers.stop()


def in_chunks(tasks: Sequence[Task], workers: int) -> list[Sequence[Task]]:
    """The first tasks, which callers make the long ones, go singly."""
    size, singles = max(len(tasks) // (workers * CHUNKS_PER_WORKER), 1), 4 * workers
    rest = [tasks[start : start + size] for start in range(singles, len(tasks), size)]
    return [*([task] for task in tasks[:singles]), *rest]


class _Forked(Workers[Task, Result]):
    def __init__(self, work: Callable[[Task], Result], jobs: int, failed: Callable[[Task], Result]) -> None:
        super().__init__(work)
        self._jobs = jobs
        self._failed = failed
        self._pool: Executor | None = None
        self._processes: set[BaseProcess] = set()

    def map(self, tasks: Sequence[Task]) -> Iterator[Result]:
        from concurrent.futures import BrokenExecutor

        chunks = in_chunks(tasks, self._jobs)
        while chunks:
            try:
                for results in self._started().map(_run_chunk, list(chunks)):
                    del chunks[0]
                    yield from cast(list[Result], results)
            except BrokenExecutor:
                # The pool does not say whose task was fatal, so the first unfinished ones run alone.
                self.stop()
                yield from map(self._alone, chunks.pop(0))

    def _alone(self, task: Task) -> Result:
        from concurrent.futures import BrokenExecutor

        try:
            return cast(Result, self._started().submit(_run_chunk, [task]).result()[0])
        except BrokenExecutor:
            self.stop()
            return self._failed(task)

    def _started(self) -> Executor:
        import multiprocessing
        from concurrent.futures import ProcessPoolExecutor

        if self._pool is None:
            others = set(multiprocessing.active_children())
            context = multiprocessing.get_context("fork")
            self._pool = ProcessPoolExecutor(self._jobs, context, _begin, (self._work, os.getpid()))
            self._pool.submit(int)  # The first task makes it fork.
            self._processes = set(multiprocessing.active_children()) - others
        return self._pool

    def stop(self) -> None:
        if self._pool is not None:
            for process in self._processes:
                process.kill()
            self._pool.shutdown(cancel_futures=True)
            self._pool = None


def _begin(work: object, parent: int) -> None:
    import signal
    import threading

    # The parent ends its workers on Ctrl-C; if it is killed outright, they end themselves.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()
    _inherited.append(work)


def _end_with(parent: int) -> None:
    import time

    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def _run_chunk(tasks: Sequence[object]) -> list[object]:
    return [_run(cast(Callable[[object], object], _inherited[-1]), task) for task in tasks]


def _run(work: Callable[[Task], Result], task: Task) -> Result:
    result = work(task)
    collector.after_task()
    return result
