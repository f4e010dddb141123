"""Leads in a form that an edit elsewhere leaves valid: blocks and sites are counted within their own function."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from passes.analysis.markers import Check
from passes.checks.paths.leads import Lead, Numbering, Step
from passes.ir.module import Module

Place = tuple[str, int]
"""A function, and which of its blocks or checks is meant."""


class Portable(NamedTuple):
    places: list[Place]
    leads: list[Lead]
    """Each number of a site or block is an index into `places`."""


class Addresses:
    def __init__(self, module: Module, numbering: Numbering) -> None:
        self._blocks: dict[Place, int] = {}
        self._sites: dict[Place, int] = {}
        for function in module.definitions():
            checks = (each for each in function.instructions() if type(each) is Check)
            self._sites |= {(function.name, n): each.site.number for n, each in enumerate(checks)}
            self._blocks |= {
                (function.name, n): numbering.step(each).block for n, each in enumerate(function.blocks)
            }
        self._block_places = {number: place for place, number in self._blocks.items()}
        self._site_places = {number: place for place, number in self._sites.items()}

    def portable(self, leads: Sequence[Lead]) -> Portable:
        places: dict[Place, int] = {}
        renumbered = _renumbered(
            leads,
            lambda site: places.setdefault(self._site_places[site], len(places)),
            lambda block: places.setdefault(self._block_places[block], len(places)),
        )
        return Portable(list(places), renumbered)

    def local(self, portable: Portable) -> list[Lead]:
        places = portable.places
        return _renumbered(
            portable.leads, lambda n: self._sites[places[n]], lambda n: self._blocks[places[n]]
        )


def _renumbered(leads: Sequence[Lead], site: Callable[[int], int], block: Callable[[int], int]) -> list[Lead]:
    def moved(step: Step) -> Step:
        return step._replace(block=block(step.block), call=step.call and (block(step.call[0]), step.call[1]))

    return [replace(each, site=site(each.site), steps=tuple(map(moved, each.steps))) for each in leads]
