"""Tells Python's cycle collector when there is garbage. Left to itself it takes a tenth of a run."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

THRESHOLDS = (200_000, 20, 100)
"""The analysis makes many objects and few cycles."""
WORTH_FREEING = 1_000_000
"""Objects, which take some 150 MB."""
WORTH_A_FULL_COLLECTION = 300_000

_hidden = 0
"""About so many objects have been hidden from the collector since its last full collection."""


@contextmanager
def for_one_program() -> Iterator[None]:
    """Afterwards the collector is as it was, and may free what `building` has hidden from it.

    Earlier programs are garbage by now, but a project's many small ones are not worth a full collection each.
    """
    global _hidden
    if _hidden > WORTH_A_FULL_COLLECTION:
        gc.collect()
        _hidden = 0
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
    global _hidden
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if gc.get_threshold() == THRESHOLDS:
            _hidden += gc.get_count()[0]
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
