"""Guesses, from the text alone, which small change might mend a finding. The likeliest come first.

A guess may be wrong or may not compile; `trials` finds out. But none may be of a kind that mends an access by
keeping it from running at all.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from boundscheck.advice.tokens import ASSIGNMENTS, BELOW_LOGIC, Tokens
from passes.findings import AGAIN, Finding, Fix
from passes.ir.source import Location

_OTHER_STRICTNESS = {"<": "<=", "<=": "<", ">": ">=", ">=": ">"}
_BELOW_COMPARISON = BELOW_LOGIC | {"&&", "||", "==", "!=", "|", "^"}
_ALLOCATOR = re.compile(r"\w*alloc\w*", re.IGNORECASE)
_CONSTANT = re.compile(r"\d\w*|[A-Z][A-Z0-9_]+|sizeof\b.*")
_INTEGER = re.compile(r"(0[xX][0-9a-fA-F]+|0|[1-9]\d*)([uUlL]*)")
_BOUNDED = {"sprintf": "snprintf", "vsprintf": "vsnprintf"}
_BYTE_VALUES = 256


class Candidate(NamedTuple):
    fix: Fix
    pointed_at: bool
    """The finding itself points at this very mistake, so it is worth a trial in every run."""


class _Line(NamedTuple):
    tokens: Tokens
    stretch: range
    at: Location


class _Change(NamedTuple):
    """`part` becomes `new`. It is shown as a change of `whole`, if that lies on one line."""

    part: range
    new: str
    whole: range | None = None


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
            _Line(tokens, tokens.on_line(at.line), at) for at in places if (tokens := tokens_of(at.file))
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
            (self._index, self._access, False),
            (self._limit, [*self._noted, *nearby], False),
            (self._length, [*self._noted, *nearby], False),
            (self._mask, [*self._access, *nearby], False),
            (self._repeated_growth, self._noted, False),
            (self._larger_array, self._noted, False),
        )
        for guess, lines, pointed_at in plan:
            for line in lines:
                fixes = (_as_fix(change, line) for change in guess(line))
                yield from (Candidate(fix, pointed_at) for fix in fixes if fix)

    def _nearby(self) -> list[_Line]:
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
            return [_Line(tokens, tokens.on_line(each), at._replace(line=each, column=0)) for each in numbers]
        return []

    def _is_array(self, tokens: Tokens) -> bool:
        """So that `sizeof` gives the buffer's size, and not a pointer's."""
        return any(tokens.declarations_of_array(re.split(r"->|\.", self._buffer)[-1]))

    def _test_first(self, line: _Line) -> Iterator[_Change]:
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
            compares = not _OTHER_STRICTNESS.keys().isdisjoint(tokens.words(test)) or "!=" in tokens.words(
                test
            )
            if (
                user
                and compares
                and _is_pure(tokens, range(user.start, test.stop))
                and "[" not in tokens.words(test)
            ):
                moved = f"{tokens.text(test)} {operator} {tokens.text(range(user.start, number))}"
                yield _Change(range(user.start, test.stop), moved)

    def _noted_strictness(self, line: _Line) -> Iterator[_Change]:
        noted = line.tokens.at(line.at.line, line.at.column)
        return (change for change in self._strictness(line) if change.part.start == noted)

    def _strictness(self, line: _Line) -> Iterator[_Change]:
        tokens = line.tokens
        for operator, whole in _comparisons(line):
            # A loop that counts down to 0 for a purpose of its own would only lose a round.
            counts_down = tokens[operator] == ">=" and not {"for", "while"}.isdisjoint(
                tokens.words(line.stretch)
            )
            indexes = any(
                f"[{tokens[whole.start]}" in each.tokens.text(each.stretch) for each in self._access
            )
            if indexes or not counts_down:
                yield _Change(_one(operator), _OTHER_STRICTNESS[tokens[operator]], whole)

    def _limit(self, line: _Line) -> Iterator[_Change]:
        """A comparison with the wrong constant, or one that forgets that the access looks ahead."""
        tokens = line.tokens
        accessed = "".join(tokens.text(each.stretch) for each in self._access if each.tokens is tokens)
        for operator, whole in _comparisons(line):
            left, right = range(whole.start, operator), range(operator + 1, whole.stop)
            if ahead := re.search(rf"\[\s*({re.escape(tokens.text(left))}\s*\+\s*\d+)\s*\]", accessed):
                yield _Change(left, ahead[1], whole)
            limit = tokens.text(right)
            if not _CONSTANT.fullmatch(limit) or self._before_start or not self._count:
                continue
            inclusive = tokens[operator] in ("<=", ">")
            if _INTEGER.fullmatch(limit):
                if _number(limit) > self._count - inclusive:
                    yield _Change(right, _like(limit, self._count - inclusive), whole)
                continue
            if self._by_one and not inclusive:
                yield _Change(right, f"{limit} - 1", whole)
            if self._is_array(tokens):
                count = f"sizeof {self._buffer}" + f" / sizeof *{self._buffer}" * (self._count != self._size)
                yield _Change(right, count + " - 1" * inclusive, whole)

    def _element_size(self, line: _Line) -> Iterator[_Change]:
        """`p = malloc(n * sizeof p)`, the size of another type, or none at all."""
        tokens = line.tokens
        for call, arguments in _calls(line, _ALLOCATOR):
            if not (target := _assigned(tokens, call.start)):
                continue
            sizes = [range(each, tokens.postfix_end(each + 1)) for each in call if tokens[each] == "sizeof"]
            yield from (_Change(each, f"sizeof *{target}", call) for each in sizes[-1:])
            is_count = "calloc" not in tokens[call.start] and "(" not in tokens.words(arguments[-1])
            if is_count and not sizes and not self._by_one:
                yield _Change(arguments[-1], f"{_operand(tokens, arguments[-1])} * sizeof *{target}", call)

    def _larger_allocation(self, line: _Line) -> Iterator[_Change]:
        tokens = line.tokens
        for call, arguments in _calls(line, _ALLOCATOR) if self._by_one and not self._before_start else ():
            for argument in arguments[:1] if "calloc" in tokens[call.start] else arguments[-1:]:
                counts = [
                    each for each in tokens.split(argument, "*") if each and tokens[each.start] != "sizeof"
                ]
                if "sizeof" not in tokens.words(argument) or "+" in map(
                    tokens.__getitem__, tokens.outermost(argument)
                ):
                    yield _Change(argument, _plus(tokens, argument, 1), call)
                elif counts:
                    yield _Change(counts[0], f"({_plus(tokens, counts[0], 1)})", call)

    def _length(self, line: _Line) -> Iterator[_Change]:
        """The constant length that a call is given beside the buffer."""
        tokens = line.tokens
        for call, arguments in _calls(line, re.compile(r"(?!if|for|while|switch|sizeof|return)\w+")):
            texts = list(map(tokens.text, arguments))
            if self._buffer not in texts or self._before_start:
                continue
            if tokens[call.start] in _BOUNDED and texts[0] == self._buffer and self._is_array(tokens):
                head = f"{_BOUNDED[tokens[call.start]]}({self._buffer}, sizeof {self._buffer}"
                yield _Change(range(call.start, arguments[0].stop), head, call)
            for argument, text in list(zip(arguments, texts, strict=True))[1:]:
                if not _CONSTANT.fullmatch(text) or (
                    _INTEGER.fullmatch(text) and _number(text) < self._count
                ):
                    continue
                if self._buffer not in tokens.words(argument) and self._is_array(tokens):
                    yield _Change(argument, f"sizeof {self._buffer}", call)
                if self._by_one:
                    yield _Change(argument, _plus(tokens, argument, -1), call)

    def _index(self, line: _Line) -> Iterator[_Change]:
        tokens = line.tokens
        for opening in (each for each in line.stretch if tokens[each] == "["):
            index = tokens.inside(opening)
            whole, text = range(opening - 1, index.stop + 1), tokens.text(index)
            if self._before_start and self._count == _BYTE_VALUES:
                yield _Change(index, f"(unsigned char){_operand(tokens, index)}", whole)
            elif self._by_one and not self._before_start:
                if _CONSTANT.fullmatch(text):
                    yield _Change(index, _plus(tokens, index, -1), whole)
                elif text.endswith("--"):
                    yield _Change(index, f"--{text[:-2]}", whole)
                elif text.startswith("++"):
                    yield _Change(index, f"{text[2:]}++", whole)

    def _mask(self, line: _Line) -> Iterator[_Change]:
        tokens, count = line.tokens, self._count
        for number in line.stretch:
            operand = tokens[number + 1]
            if not _INTEGER.fullmatch(operand) or not 1 < count <= _number(operand):
                continue
            whole = tokens.around(number, BELOW_LOGIC | {"&&", "||"})
            if tokens[number] == "%":
                yield _Change(_one(number + 1), _like(operand, count), whole)
            elif tokens[number] == "&" and count.bit_count() == 1:
                yield _Change(_one(number + 1), _like(operand, count - 1), whole)

    def _repeated_growth(self, line: _Line) -> Iterator[_Change]:
        """`if (needed > room) room *= 2;` to a loop."""
        tokens = line.tokens
        for number in (each for each in line.stretch if tokens[each] == "if"):
            test = tokens.inside(number + 1)
            body = tokens.around(test.stop + 1, ";{}")
            doubles = any(
                tokens[each] in ("*=", "<<=") and tokens[each - 1] in tokens.words(test) for each in body
            )
            if doubles and tokens[body.stop + 1] != "else":
                yield _Change(_one(number), "while", range(number, test.stop + 1))

    def _larger_array(self, line: _Line) -> Iterator[_Change]:
        """Not one with a list of values, whose new entry would be a zero that nobody meant."""
        tokens = line.tokens
        for opening in (
            tokens.declarations_of_array(self._buffer) if self._by_one and not self._before_start else ()
        ):
            size = tokens.inside(opening)
            if opening in line.stretch and size and tokens[size.stop + 1] in (";", ","):
                yield _Change(size, _plus(tokens, size, 1), range(opening - 1, size.stop + 1))


def _as_fix(change: _Change, line: _Line) -> Fix | None:
    tokens, part = line.tokens, change.part
    for whole in filter(None, (change.whole, part) if part else ()):
        first, old = tokens.token(whole.start), tokens.text(whole)
        start = tokens.token(part.start).offset - first.offset
        new = old[:start] + change.new + old[start + len(tokens.text(part)) :]
        if old.isascii() and new.isascii() and old.replace("\t", " ").isprintable() and new != old:
            return Fix(line.at._replace(line=first.line, column=first.column), old, new)
    return None


def _one(number: int) -> range:
    return range(number, number + 1)


def _comparisons(line: _Line) -> Iterator[tuple[int, range]]:
    for number in line.stretch:
        if line.tokens[number] in _OTHER_STRICTNESS:
            yield number, line.tokens.around(number, _BELOW_COMPARISON)


def _calls(line: _Line, name: re.Pattern[str]) -> Iterator[tuple[range, list[range]]]:
    tokens = line.tokens
    for number in line.stretch:
        if (
            tokens[number + 1] == "("
            and name.fullmatch(tokens[number])
            and (inside := tokens.inside(number + 1))
        ):
            yield range(number, inside.stop + 1), tokens.split(inside, ",")


def _assigned(tokens: Tokens, value: int) -> str:
    """What the expression around the token is assigned to, without the type of a declaration."""
    end = tokens.around(value, BELOW_LOGIC).start - 1
    start = end - 1
    while tokens[start - 1] in (".", "->"):
        start -= 2
    return tokens.text(range(start, end)) if tokens[end] == "=" and tokens[start].isidentifier() else ""


def _is_pure(tokens: Tokens, stretch: range) -> bool:
    return (ASSIGNMENTS | {"++", "--"}).isdisjoint(tokens.words(stretch))


def _operand(tokens: Tokens, stretch: range) -> str:
    text = tokens.text(stretch)
    return text if tokens.postfix_end(stretch.start) >= stretch.stop else f"({text})"


def _plus(tokens: Tokens, stretch: range, step: int) -> str:
    text = tokens.text(stretch)
    if _INTEGER.fullmatch(text):
        return _like(text, _number(text) + step)
    loose = any(tokens[each] in ("?", "<<", ">>", "&", "|", "^") for each in tokens.outermost(stretch))
    return f"{f'({text})' if loose else text} {'+' if step > 0 else '-'} {abs(step)}"


def _number(literal: str) -> int:
    return int(literal.rstrip("uUlL"), 0)


def _like(literal: str, value: int) -> str:
    """In the base, and with the suffix, of the literal."""
    digits = literal.rstrip("uUlL")
    spelled = f"0x{value:0{len(digits) - 2}x}" if digits[:2] in ("0x", "0X") else str(value)
    return spelled + literal[len(digits) :]
