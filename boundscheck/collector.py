"""Tells Python's cycle collector when there is garbage. Left to itself it takes a tenth of a run."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

THRESHOLDS = (200_000, 20, 100)
"""The analysis makes many objects and few cycles."""
WORTH_FREEING = 1_000_000
"""Objects, which take some 150 MB."""


@contextmanager
def for_one_program() -> Iterator[None]:
    """Afterwards the collector is as it was, and may free what `building` has hidden from it."""
    before = gc.get_threshold()
    gc.set_threshold(*THRESHOLDS)
    try:
        yield
    finally:
        gc.unfreeze()
        gc.set_threshold(*before)


@contextmanager
def building() -> Iterator[None]:
    """For a step whose objects nearly all last. Within `for_one_program`, the collector never walks them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if gc.get_threshold() == THRESHOLDS:
            gc.freeze()
        if was_on:
            gc.enable()


@contextmanager
def scaffolding() -> Iterator[None]:
    """For a step whose objects last until it ends. They are freed only if the memory is worth the time."""
    with building():
        yield
        if gc.get_count()[0] > WORTH_FREEING:
            gc.collect(0)


def after_task() -> None:
    """Now what the task made is all garbage and still in the processor's cache, so it is cheapest to free."""
    gc.collect(0)
