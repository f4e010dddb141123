"""Guesses, from the text alone, which small change might mend a finding. The likeliest come first.

A guess may be wrong or may not compile; `trials` finds out. But none may be of a kind that mends an access by
keeping it from running at all.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from boundscheck.advice.lines import (
    INTEGER,
    OTHER_STRICTNESS,
    Change,
    Line,
    as_fix,
    as_operand,
    assigned,
    calls,
    comparisons,
    is_pure,
    plus,
    single,
    spelled_like,
    value_of,
)
from boundscheck.advice.tokens import BELOW_LOGIC, Tokens
from passes.findings import AGAIN, Finding, Fix
from passes.ir.source import Location

_ALLOCATOR = re.compile(r"\w*alloc\w*", re.IGNORECASE)
_FUNCTION = re.compile(r"(?!(?:if|for|while|switch|sizeof|return)$)[A-Za-z_]\w*")
_CONSTANT = re.compile(r"\d\w*|[A-Z][A-Z0-9_]+|sizeof\b.*")
_BOUNDED = {"sprintf": "snprintf", "vsprintf": "vsnprintf"}
_BYTE_VALUES = 256


class Candidate(NamedTuple):
    fix: Fix
    pointed_at: bool
    """The finding itself points at this very mistake, so it is worth a trial in every run."""


def candidates(finding: Finding, tokens_of: Callable[[str], Tokens | None]) -> Iterator[Candidate]:
    """`tokens_of` gives None for a file that is not the user's to change."""
    seen: set[tuple[Location, str]] = set()
    for candidate in _Guesser(finding, tokens_of).candidates():
        if (key := (candidate.fix.location, candidate.fix.new)) not in seen:
            seen.add(key)
            yield candidate


class _Guesser:
    def __init__(self, finding: Finding, tokens_of: Callable[[str], Tokens | None]) -> None:
        places = [*(note.location for note in finding.trace if note.message != AGAIN), finding.location]
        self._noted = [
            Line(tokens, tokens.on_line(at.line), at) for at in places if (tokens := tokens_of(at.file))
        ]
        self._access = [line for line in self._noted[-1:] if line.at is finding.location]
        overrun = finding.overrun
        self._buffer = overrun.buffer if overrun else ""
        self._size = overrun.size if overrun else 0
        self._count = self._size // overrun.element_size if overrun and overrun.element_size else 0
        self._before_start = overrun is not None and overrun.offset < 0
        miss = max(-overrun.offset, overrun.offset + overrun.length - overrun.size) if overrun else 0
        self._by_one = overrun is None or miss <= max(overrun.element_size, 1)

    def candidates(self) -> Iterator[Candidate]:
        nearby = self._nearby()
        plan = (
            (self._test_first, self._access, True),
            (self._noted_strictness, self._noted, self._by_one),
            (self._element_size, self._noted, False),
            (self._strictness, [*self._noted, *nearby], False),
            (self._larger_allocation, self._noted, False),
            (self._sibling_count, [*self._noted, *self._before_notes()], False),
            (self._scaled_twice, [*self._access, *nearby], False),
            (self._room_left, self._noted, False),
            (self._index, self._access, False),
            (self._limit, [*self._noted, *nearby], False),
            (self._length, [*self._noted, *nearby], False),
            (self._mask, [*self._access, *nearby], False),
            (self._repeated_growth, self._noted, False),
            (self._larger_array, self._noted, False),
        )
        for guess, lines, pointed_at in plan:
            for line in lines:
                fixes = (as_fix(change, line) for change in guess(line))
                yield from (Candidate(fix, pointed_at) for fix in fixes if fix)

    def _nearby(self) -> list[Line]:
        """The earlier lines of the access's function that name one of its variables, nearest first."""
        for tokens, stretch, at in self._access:
            names = {word for word in tokens.words(stretch) if word.isidentifier()} - {
                "if",
                "for",
                "while",
                "int",
            }
            earlier = range(stretch.start - 1, tokens.body_around(stretch.start).start - 1, -1)
            numbers = dict.fromkeys(tokens.token(each).line for each in earlier if tokens[each] in names)
            return [Line(tokens, tokens.on_line(each), at._replace(line=each, column=0)) for each in numbers]
        return []

    def _before_notes(self) -> list[Line]:
        """The allocations that come before a note in its function."""
        return [
            Line(tokens, tokens.on_line(line), at._replace(line=line, column=0))
            for tokens, stretch, at in self._noted
            for number in tokens.body_around(stretch.start)
            if number < stretch.start and _ALLOCATOR.fullmatch(tokens[number])
            for line in [tokens.token(number).line]
        ]

    def _is_array(self, tokens: Tokens) -> bool:
        """So that `sizeof` gives the buffer's size, and not a pointer's."""
        return any(tokens.declarations_of_array(re.split(r"->|\.", self._buffer)[-1]))

    def _test_first(self, line: Line) -> Iterator[Change]:
        """`a[i] && i < n` to `i < n && a[i]`."""
        tokens, access = line.tokens, line.tokens.at(line.at.line, line.at.column)
        for number in line.stretch:
            if access is None or number < access or tokens[number] not in ("&&", "||"):
                continue
            operator = tokens[number]
            chain = tokens.around(number, BELOW_LOGIC | ({"||"} if operator == "&&" else set()))
            operands = tokens.split(chain, [operator])
            user = next((each for each in operands if access in each), None)
            test = next((each for each in operands if each.start == number + 1), range(0))
            compares = not OTHER_STRICTNESS.keys().isdisjoint(tokens.words(test)) or "!=" in tokens.words(
                test
            )
            if (
                user
                and compares
                and is_pure(tokens, range(user.start, test.stop))
                and "[" not in tokens.words(test)
            ):
                moved = f"{tokens.text(test)} {operator} {tokens.text(range(user.start, number))}"
                yield Change(range(user.start, test.stop), moved)

    def _noted_strictness(self, line: Line) -> Iterator[Change]:
        noted = line.tokens.at(line.at.line, line.at.column)
        return (change for change in self._strictness(line) if change.part.start == noted)

    def _strictness(self, line: Line) -> Iterator[Change]:
        tokens = line.tokens
        for operator, whole in comparisons(line):
            # A loop that counts down to 0 for a purpose of its own would only lose a round.
            counts_down = tokens[operator] == ">=" and not {"for", "while"}.isdisjoint(
                tokens.words(line.stretch)
            )
            indexes = any(
                f"[{tokens[whole.start]}" in each.tokens.text(each.stretch) for each in self._access
            )
            if indexes or not counts_down:
                yield Change(single(operator), OTHER_STRICTNESS[tokens[operator]], whole)

    def _limit(self, line: Line) -> Iterator[Change]:
        """A comparison with the wrong constant, or one that forgets that the access looks ahead."""
        tokens = line.tokens
        accessed = "".join(tokens.text(each.stretch) for each in self._access if each.tokens is tokens)
        for operator, whole in comparisons(line):
            left, right = range(whole.start, operator), range(operator + 1, whole.stop)
            if ahead := re.search(rf"\[\s*({re.escape(tokens.text(left))}\s*\+\s*\d+)\s*\]", accessed):
                yield Change(left, ahead[1], whole)
            limit = tokens.text(right)
            if not _CONSTANT.fullmatch(limit) or self._before_start or not self._count:
                continue
            inclusive = tokens[operator] in ("<=", ">")
            if INTEGER.fullmatch(limit):
                if value_of(limit) > self._count - inclusive:
                    yield Change(right, spelled_like(limit, self._count - inclusive), whole)
                continue
            if self._by_one and not inclusive:
                yield Change(right, f"{limit} - 1", whole)
            if self._is_array(tokens):
                count = f"sizeof {self._buffer}" + f" / sizeof *{self._buffer}" * (self._count != self._size)
                yield Change(right, count + " - 1" * inclusive, whole)

    def _element_size(self, line: Line) -> Iterator[Change]:
        """`p = malloc(n * sizeof p)`, the size of another type, or none at all."""
        tokens = line.tokens
        for call, arguments in calls(line, _ALLOCATOR):
            if not (target := assigned(tokens, call.start)):
                continue
            sizes = [range(each, tokens.postfix_end(each + 1)) for each in call if tokens[each] == "sizeof"]
            yield from (Change(each, f"sizeof *{target}", call) for each in sizes[-1:])
            is_count = "calloc" not in tokens[call.start] and "(" not in tokens.words(arguments[-1])
            if is_count and not sizes and not self._by_one:
                yield Change(arguments[-1], f"{as_operand(tokens, arguments[-1])} * sizeof *{target}", call)

    def _larger_allocation(self, line: Line) -> Iterator[Change]:
        tokens = line.tokens
        for call, arguments in calls(line, _ALLOCATOR) if self._by_one and not self._before_start else ():
            for argument in arguments[:1] if "calloc" in tokens[call.start] else arguments[-1:]:
                counts = [
                    each for each in tokens.split(argument, "*") if each and tokens[each.start] != "sizeof"
                ]
                if "sizeof" not in tokens.words(argument) or "+" in map(
                    tokens.__getitem__, tokens.outermost(argument)
                ):
                    yield Change(argument, plus(tokens, argument, 1), call)
                elif counts:
                    yield Change(counts[0], f"({plus(tokens, counts[0], 1)})", call)

    def _sibling_count(self, line: Line) -> Iterator[Change]:
        """`malloc(b->length)` for `malloc(b->capacity)`: another member that the function names."""
        tokens = line.tokens
        for call, _ in calls(line, _ALLOCATOR):
            for member in (each for each in call if tokens[each - 1] in ("->", ".")):
                owner = tokens.words(range(member - 2, member))
                named = (
                    each
                    for each in tokens.body_around(member)
                    if tokens.words(range(each - 2, each)) == owner
                )
                target = re.split(r"->|\.", self._buffer)[-1]
                yield from (
                    Change(single(member), tokens[each], call) for each in named if tokens[each] != target
                )

    def _scaled_twice(self, line: Line) -> Iterator[Change]:
        """`p + n * sizeof *p`, where C already counts in elements."""
        tokens = line.tokens
        for number in line.stretch:
            if tokens.words(range(number, number + 2)) == ["*", "sizeof"] and tokens[number - 2] in (
                "+",
                "[",
            ):
                part = range(number - 1, tokens.postfix_end(number + 2))
                yield Change(part, tokens[number - 1], tokens.around(number, BELOW_LOGIC))

    def _room_left(self, line: Line) -> Iterator[Change]:
        """A limit or a length that is the whole buffer's, although the access starts further on."""
        tokens = line.tokens
        for _, arguments in calls(line, _FUNCTION):
            for pointer, length in pairwise(arguments):
                if tokens[pointer.start + 1] == "+" and len(pointer) == 3 and "-" not in tokens.words(length):
                    whole = range(pointer.start, length.stop)
                    yield Change(length, f"{tokens.text(length)} - {tokens[pointer[-1]]}", whole)
        accessed = " ".join(each.tokens.text(each.stretch) for each in self._access)
        if start := re.search(rf"{re.escape(self._buffer)} \+ ([A-Za-z_](?:\w|->|\.)*)\s*[,)]", accessed):
            for operator, whole in comparisons(line):
                if start[1] not in tokens.text(whole):
                    limit = range(operator + 1, whole.stop)
                    yield Change(limit, f"{tokens.text(limit)} - {start[1]}", whole)

    def _length(self, line: Line) -> Iterator[Change]:
        """The constant length that a call is given beside the buffer."""
        tokens = line.tokens
        for call, arguments in calls(line, _FUNCTION):
            texts = list(map(tokens.text, arguments))
            if self._buffer not in texts or self._before_start:
                continue
            if tokens[call.start] in _BOUNDED and texts[0] == self._buffer and self._is_array(tokens):
                head = f"{_BOUNDED[tokens[call.start]]}({self._buffer}, sizeof {self._buffer}"
                yield Change(range(call.start, arguments[0].stop), head, call)
            for argument, text in list(zip(arguments, texts, strict=True))[1:]:
                if not _CONSTANT.fullmatch(text) or (
                    INTEGER.fullmatch(text) and value_of(text) < self._count
                ):
                    continue
                if self._buffer not in tokens.words(argument) and self._is_array(tokens):
                    yield Change(argument, f"sizeof {self._buffer}", call)
                if self._by_one:
                    yield Change(argument, plus(tokens, argument, -1), call)

    def _index(self, line: Line) -> Iterator[Change]:
        tokens = line.tokens
        for opening in (each for each in line.stretch if tokens[each] == "["):
            index = tokens.inside(opening)
            whole, text = range(opening - 1, index.stop + 1), tokens.text(index)
            if self._before_start and self._count == _BYTE_VALUES:
                yield Change(index, f"(unsigned char){as_operand(tokens, index)}", whole)
            elif self._by_one and not self._before_start:
                if _CONSTANT.fullmatch(text):
                    yield Change(index, plus(tokens, index, -1), whole)
                elif text.endswith("--"):
                    yield Change(index, f"--{text[:-2]}", whole)
                elif text.startswith("++"):
                    yield Change(index, f"{text[2:]}++", whole)

    def _mask(self, line: Line) -> Iterator[Change]:
        tokens, count = line.tokens, self._count
        for number in line.stretch:
            operand = tokens[number + 1]
            if not INTEGER.fullmatch(operand) or not 1 < count <= value_of(operand):
                continue
            whole = tokens.around(number, BELOW_LOGIC | {"&&", "||"})
            if tokens[number] == "%":
                yield Change(single(number + 1), spelled_like(operand, count), whole)
            elif tokens[number] == "&" and count.bit_count() == 1:
                yield Change(single(number + 1), spelled_like(operand, count - 1), whole)

    def _repeated_growth(self, line: Line) -> Iterator[Change]:
        """`if (needed > room) room *= 2;` to a loop."""
        tokens = line.tokens
        for number in (each for each in line.stretch if tokens[each] == "if"):
            test = tokens.inside(number + 1)
            body = tokens.around(test.stop + 1, ";{}")
            doubles = any(
                tokens[each] in ("*=", "<<=") and tokens[each - 1] in tokens.words(test) for each in body
            )
            if doubles and tokens[body.stop + 1] != "else":
                yield Change(single(number), "while", range(number, test.stop + 1))

    def _larger_array(self, line: Line) -> Iterator[Change]:
        """Not one with a list of values, whose new entry would be a zero that nobody meant."""
        tokens = line.tokens
        for opening in (
            tokens.declarations_of_array(self._buffer) if self._by_one and not self._before_start else ()
        ):
            size = tokens.inside(opening)
            if opening in line.stretch and size and tokens[size.stop + 1] in (";", ","):
                yield Change(size, plus(tokens, size, 1), range(opening - 1, size.stop + 1))
