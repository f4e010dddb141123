"""A progress bar on stderr, which appears only on a terminal and only once a run has proved long."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING

from boundscheck.report.terminal import is_terminal

if TYPE_CHECKING:
    from rich.progress import Progress

_DELAY = 1.0
_REDRAW = 0.1


class ProgressBar:
    """Redrawn by the calls themselves: a drawing thread would not mix with the workers' forks."""

    def __init__(self, delay: float = _DELAY) -> None:
        self._due = time.monotonic() + delay if is_terminal(sys.stderr) else float("inf")
        self._bar: Progress | None = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + _REDRAW
        bar = self._bar = self._bar or _start()
        bar.update(bar.task_ids[0], description=stage, completed=done, total=total, refresh=True)

    def clear(self) -> None:
        """Take the bar off the screen, until the next call."""
        if self._bar:
            self._bar.stop()
            self._bar = None


def _start() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("")
    bar.start()
    return bar
