"""Runs a function in a child process, so that its crash, hang or runaway allocation is only an exception.

The child is forked where the system allows: a new interpreter would cost more than a small file's check.
"""

from __future__ import annotations

import faulthandler
import os
import pickle
import selectors
import signal
import sys
from collections.abc import Callable
from typing import NoReturn, TypeVar, cast

from boundscheck.errors import BoundscheckError

T = TypeVar("T")


class CrashError(Exception):
    """The child died. The message is its last words, or how it ended."""


def run_isolated(task: Callable[[], T], cpu_seconds: int, extra_bytes: int) -> T:
    """The task's result. A `BoundscheckError` that it raises is raised here."""
    if not hasattr(os, "fork"):
        return _run_spawned(task)
    result_in, result_out = os.pipe()
    stderr_in, stderr_out = os.pipe()
    child = os.fork()
    if child == 0:
        os.close(result_in)
        os.dup2(stderr_out, 2)
        _serve(task, result_out, cpu_seconds, extra_bytes)
    os.close(result_out)
    os.close(stderr_out)
    try:
        result, last_words = _drain(result_in, stderr_in)
    except BaseException:
        os.kill(child, signal.SIGKILL)
        raise
    finally:
        os.close(result_in)
        os.close(stderr_in)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status != 0:
        ending = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        raise CrashError(last_words.decode(errors="replace").strip() or ending)
    answer = pickle.loads(result)
    if isinstance(answer, BoundscheckError):
        raise answer
    return cast(T, answer)


def _serve(task: Callable[[], object], pipe: int, cpu_seconds: int, extra_bytes: int) -> NoReturn:
    status = 1
    try:
        faulthandler.disable()
        _limit(cpu_seconds, extra_bytes)
        try:
            answer = task()
        except BoundscheckError as error:
            answer = error
        with os.fdopen(pipe, "wb") as stream:
            pickle.dump(answer, stream)
        status = 0
    finally:
        # Whatever happened, the child must not return into its parent's code.
        if status:
            os.write(2, repr(sys.exception()).encode())
        os._exit(status)


def _limit(cpu_seconds: int, extra_bytes: int) -> None:
    import resource
    from pathlib import Path

    limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_CPU: cpu_seconds}
    usage = Path("/proc/self/statm")
    if usage.exists():
        limits[resource.RLIMIT_AS] = int(usage.read_text().split()[0]) * resource.getpagesize() + extra_bytes
    for kind, limit in limits.items():
        soft, hard = resource.getrlimit(kind)
        if soft == resource.RLIM_INFINITY or limit < soft:
            resource.setrlimit(kind, (limit, hard))


def _drain(*pipes: int) -> list[bytes]:
    """Read them side by side, because the child blocks on whichever is full."""
    chunks: dict[int, list[bytes]] = {pipe: [] for pipe in pipes}
    with selectors.DefaultSelector() as selector:
        for pipe in pipes:
            selector.register(pipe, selectors.EVENT_READ)
        while selector.get_map():
            for key, _ in selector.select():
                if chunk := os.read(key.fd, 1 << 16):
                    chunks[key.fd].append(chunk)
                else:
                    selector.unregister(key.fd)
    return [b"".join(chunks[pipe]) for pipe in pipes]


def _run_spawned(task: Callable[[], T]) -> T:
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        try:
            return pool.submit(task).result()
        except BrokenProcessPool:
            raise CrashError("the process ended abruptly") from None
