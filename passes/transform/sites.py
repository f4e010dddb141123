"""Keeps the sites that `pin` made in step with their function, as later passes change it."""

from __future__ import annotations

from passes.analysis.addresses import is_indexed, stored_cursors
from passes.analysis.markers import Check, Site
from passes.ir.instructions import MemoryAccess
from passes.ir.module import Function


def mark_indexed(function: Function, sites: list[Site]) -> None:
    cursors = stored_cursors(function)
    for site in sites:
        if site.check is not None:
            fixed_length = isinstance(site.length, int) or isinstance(site.instruction, MemoryAccess)
            site.indexed = not fixed_length or is_indexed(site.check.pointer, cursors)


def forget_unreachable(function: Function, sites: list[Site]) -> None:
    remaining = {instruction for instruction in function.instructions() if type(instruction) is Check}
    for site in sites:
        if site.check not in remaining:
            site.check = None
