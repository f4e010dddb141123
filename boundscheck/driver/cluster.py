"""Runs the bounds check's tasks on the workers of a Dask scheduler.

Each worker is sent the program's text once and prepares it for itself. That gives the same sites and calls as
here, so tasks and results stay plain numbers.
"""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from boundscheck.cache import digest
from boundscheck.driver.bounds import prepare_for_tasks
from boundscheck.driver.failures import Failures
from boundscheck.driver.options import Options
from boundscheck.driver.prepare import prepare
from boundscheck.driver.run import allow_recursion
from boundscheck.driver.running import Runner
from boundscheck.driver.tasks import Request, Result, Worker
from boundscheck.driver.work import Judgement
from boundscheck.driver.workers import Workers, in_chunks
from boundscheck.errors import BoundscheckError, UsageError
from boundscheck.files import read_bytes
from boundscheck.version import __version__
from passes.analysis.markers import Site
from passes.ir.reader import read_module

CONNECT_SECONDS = 10

_lock = threading.Lock()
"""The effort meter is one per process, so the threads of a Dask worker take turns."""
_current: dict[str, Worker] = {}


@dataclass(frozen=True)
class _Parcel:
    key: str
    version: str
    text: str
    whole_program: bool
    options: Options
    models: tuple[bytes, ...]
    effort: int
    open_sites: frozenset[int]


@contextmanager
def on_cluster(
    worker: Worker, work: Judgement, asked: list[Site]
) -> Iterator[Workers[list[Request], Result]]:
    prepared, options, numbers = work.prepared, work.options, [site.number for site in asked]
    try:
        import distributed
    except ImportError:
        raise UsageError("--scheduler needs Dask: pip install 'boundscheck[cluster]'") from None
    try:
        client = distributed.Client(options.scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach the scheduler at {options.scheduler}: {error}") from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            raise UsageError(f"the scheduler at {options.scheduler} has no workers")
        models = tuple(map(read_bytes, options.models))
        whole_program = prepared.program.module.whole_program
        key = digest(prepared.text, repr((options, whole_program, work.effort, numbers)), *models)
        parcel = _Parcel(
            key, __version__, prepared.text, whole_program, options, models, work.effort, frozenset(numbers)
        )
        # A result, unlike scattered data, is made again when the worker that held it is lost.
        sent = client.submit(_unchanged, parcel, key=f"boundscheck-{key}")
        yield _Cluster(worker, client.get_executor(pure=False), sent, threads, distributed.KilledWorker)


class _Cluster(Workers[list[Request], Result]):
    def __init__(
        self, worker: Worker, executor: Executor, parcel: _Parcel, threads: int, killed: type[Exception]
    ) -> None:
        super().__init__(worker.run)
        self._lost = worker.lost
        self._executor = executor
        self._parcel = parcel
        self._threads = threads
        self._killed = killed

    def map(self, tasks: Sequence[list[Request]]) -> Iterator[Result]:
        chunks = in_chunks(tasks, self._threads)
        futures = [self._executor.submit(_run_chunk, self._parcel, _Chunk(chunk)) for chunk in chunks]
        for chunk, future in zip(chunks, futures, strict=True):
            try:
                yield from future.result()
            except self._killed:
                yield from map(self._lost, chunk)


class _Chunk:
    """Keeps Dask from looking for tasks of its own among the tuples."""

    def __init__(self, tasks: Sequence[list[Request]]) -> None:
        self.tasks = tasks


def _unchanged(parcel: _Parcel) -> _Parcel:
    return parcel


def _run_chunk(parcel: _Parcel, chunk: _Chunk) -> list[Result]:
    if parcel.version != __version__:
        raise BoundscheckError(f"a Dask worker has boundscheck {__version__}, and needs {parcel.version}")
    with _lock:
        if parcel.key not in _current:
            _current.clear()
            _current[parcel.key] = _unpack(parcel)
        return [_current[parcel.key].run(task) for task in chunk.tasks]


def _unpack(parcel: _Parcel) -> Worker:
    allow_recursion()
    module = read_module(parcel.text)
    module.whole_program = parcel.whole_program
    with tempfile.TemporaryDirectory() as folder:
        files = tuple(Path(folder, f"{number}.toml") for number in range(len(parcel.models)))
        for file, content in zip(files, parcel.models, strict=True):
            file.write_bytes(content)
        options = replace(parcel.options, models=files)
        runner, failures = Runner(options), Failures(options.fatal_failures)
        work = Judgement(prepare(module, options, runner, failures), options, runner, failures)
        prepare_for_tasks(work, parcel.effort, parcel.open_sites)
        return Worker(work.prepared, options, work.budget)
