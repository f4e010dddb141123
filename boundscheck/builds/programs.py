"""Sorts a project's files into the programs that they make, as a linker would.

Each `main` starts from the files that the build is known to link with it, and draws in the files that
define what it still needs. Files that no program draws in are checked together, as a library. A wrong
guess could make `safe` wrong, so a symbol with two equally likely definitions is left undefined.

A library with twenty test programs would be analysed twenty times. So once enough code has been repeated,
a program is checked without the files that an earlier one had, and those are checked once for any caller.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from boundscheck.files import shared_folders
from boundscheck.frontend.unit import Code, Program, Symbols

MIN_REPEATED_BYTES = 300_000
"""So much bitcode, or half of the project's if that is more, may be analysed more than once."""


@dataclass(eq=False)
class _Member:
    code: Code
    symbols: Symbols
    targets: set[Path]

    @property
    def has_main(self) -> bool:
        return "main" in self.symbols.defined

    @property
    def offers(self) -> frozenset[str]:
        return self.symbols.defined | self.symbols.replaceable


class _Group:
    def __init__(self, first: _Member) -> None:
        self.first = first
        self.members: list[_Member] = []
        self.defined: set[str] = set()
        self.offered: set[str] = set()
        self.in_doubt = False
        self.left_out: set[_Member] = set()
        self._files: set[Path] = set()
        self.add([first])

    def admits(self, member: _Member) -> bool:
        return (
            member.symbols.layout == self.first.symbols.layout
            and member.code.unit.path not in self._files
            and self.defined.isdisjoint(member.symbols.defined)
        )

    def add(self, members: Iterable[_Member]) -> None:
        """Take in those that fit."""
        for member in filter(self.admits, members):
            self.members.append(member)
            self.defined |= member.symbols.defined
            self.offered |= member.offers
            self._files.add(member.code.unit.path)


def sort_into_programs(
    parts: Sequence[Code], symbols: Sequence[Symbols], complete: bool, effort: int = 1
) -> list[Program]:
    """Every part is in at least one program. `complete` says that the project has no other code."""
    members: dict[bytes, _Member] = {}
    for code, seen in zip(parts, symbols, strict=True):
        members.setdefault(code.data, _Member(code, seen, set())).targets |= code.unit.targets
    return _Sorter(list(members.values())).programs(complete, effort)


class _Sorter:
    def __init__(self, members: list[_Member]) -> None:
        self._members = members
        self._mains = [member for member in members if member.has_main]
        executables = {target for main in self._mains for target in main.targets}
        self._shared = [m for m in members if not (m.has_main or (m.targets and m.targets <= executables))]
        """Those that any program may link. The others are known to belong to particular ones."""
        self._providers: defaultdict[str, list[_Member]] = defaultdict(list)
        for member in self._shared:
            for name in member.offers:
                self._providers[name].append(member)

    def programs(self, complete: bool, effort: int) -> list[Program]:
        groups = [group for main in self._mains for group in self._programs_of(main)]
        if len(groups) == 1 and not groups[0].in_doubt:
            groups[0].add(self._shared)
        placed = {member for group in groups for member in group.members}
        spare = [member for member in self._members if member not in placed]
        left_out = self._limit_repeats(groups, effort * max(MIN_REPEATED_BYTES, _size(self._members) // 2))
        programs = [self._program(group, complete and self._is_closed(group, spare)) for group in groups]
        placed -= left_out
        spare = [member for member in self._members if member not in placed]
        while spare:
            library = _Group(spare[0])
            library.add(member for member in spare if not self._has_rival(member))
            self._resolve(library)
            programs.append(self._program(library, False))
            placed.update(library.members)
            spare = [member for member in spare if member not in placed]
        return list({tuple(id(part) for part in program.parts): program for program in programs}.values())

    def _programs_of(self, main: _Member) -> list[_Group]:
        groups = []
        for target in sorted(main.targets) or [Path()]:
            group = _Group(main)
            group.add(member for member in self._members if target in member.targets)
            self._resolve(group)
            groups.append(group)
        return groups

    def _resolve(self, group: _Group) -> None:
        for member in group.members:  # The list grows as we go.
            for name in sorted((member.symbols.needed | member.symbols.replaceable) - group.defined):
                candidates = [each for each in self._providers.get(name, ()) if group.admits(each)]
                strong = [each for each in candidates if name in each.symbols.defined]
                if not strong and name in group.offered:
                    continue
                nearest = _nearest(strong or candidates, member)
                if len({each.code.unit.path for each in nearest}) > 1:
                    group.in_doubt = True
                else:
                    group.add(nearest[:1])

    def _limit_repeats(self, groups: Sequence[_Group], allowance: int) -> set[_Member]:
        """Give the files that some program is checked without. The largest programs stay whole."""
        seen: set[_Member] = set()
        for group in sorted(groups, key=lambda group: -_size(group.members)):
            repeated = self._separable(group, seen)
            if _size(repeated) <= allowance:
                allowance -= _size(repeated)
            else:
                group.left_out = repeated
            seen.update(group.members)
        return {member for group in groups for member in group.left_out}

    def _separable(self, group: _Group, among: set[_Member]) -> set[_Member]:
        """Those that mean the same in a library as in this program: they use nothing of the rest of it."""
        shared = among.intersection(self._shared, group.members)
        apart = {member for member in shared if not self._has_rival(member)}
        while True:
            rest = {name for member in group.members if member not in apart for name in member.offers}
            tied = {each for each in apart if not rest.isdisjoint(each.symbols.needed | each.offers)}
            if not tied:
                return apart
            apart -= tied

    def _has_rival(self, member: _Member) -> bool:
        """Whether another file defines one of its symbols too."""
        path = member.code.unit.path
        return any(
            other.code.unit.path != path and name in other.symbols.defined
            for name in member.symbols.defined
            for other in self._providers.get(name, ())
        )

    @staticmethod
    def _is_closed(group: _Group, spare: Sequence[_Member]) -> bool:
        """No file that was left out, and that the build may yet link in, can reach into the program."""
        return not group.in_doubt and not any(
            group.admits(member) and not group.offered.isdisjoint(member.symbols.needed) for member in spare
        )

    def _program(self, group: _Group, complete: bool) -> Program:
        inside = set(group.members) - group.left_out
        parts = tuple(member.code for member in self._members if member in inside)
        apart = group.first.code.unit if group.left_out else None
        return Program(parts, complete and not group.left_out, apart)


def _size(members: Iterable[_Member]) -> int:
    return sum(len(member.code.data) for member in members)


def _nearest(candidates: Sequence[_Member], user: _Member) -> list[_Member]:
    """Those in the folders nearest to the user's, by their objects and then by their sources."""

    def nearness(member: _Member) -> tuple[bool, int, int]:
        ours, theirs = user.code.unit, member.code.unit
        return (
            not member.targets.isdisjoint(user.targets),
            shared_folders(ours.output or ours.path, theirs.output or theirs.path),
            shared_folders(ours.path, theirs.path),
        )

    best = max(map(nearness, candidates), default=None)
    return [member for member in candidates if nearness(member) == best]
