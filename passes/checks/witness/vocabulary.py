"""Makes up numbers and text from the constants that the code compares things with."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from random import Random

from passes.analysis.addresses import globals_in
from passes.analysis.naming import function_name
from passes.ir.arithmetic import signed
from passes.ir.instructions import Alloca, Binary, Call, Compare, GetElementPointer, Switch
from passes.ir.module import Function
from passes.ir.types import ArrayType, IntType
from passes.ir.values import Bytes, ConstantInt, Global, GlobalVariable
from passes.limits import MAX_REPEATED_TEXT, MAX_TABLE_WORDS, MAX_WORD

_READERS = ("str", "mem", "sscanf")
"""The literals that calls of these get are what input is expected to hold."""


class Vocabulary:
    def __init__(self, functions: Iterable[Function]) -> None:
        compared: dict[int, None] = {}
        others: dict[int, None] = {}
        words: dict[bytes, None] = {}
        for instruction in (each for function in functions for each in function.instructions()):
            if isinstance(instruction, Switch) and isinstance(type := instruction.operands[0].type, IntType):
                compared |= dict.fromkeys(signed(each, type.bits) for each in instruction.cases)
            elif isinstance(instruction, Alloca) and isinstance(instruction.allocated, ArrayType):
                others[instruction.allocated.count] = None
            elif isinstance(instruction, GetElementPointer) and isinstance(
                table := instruction.base, GlobalVariable
            ):
                for entry in islice(
                    globals_in(table.initializer if table.constant else None), MAX_TABLE_WORDS
                ):
                    words[_word(entry)] = None
            elif isinstance(instruction, Compare | Binary | Call):
                reads = isinstance(instruction, Call) and function_name(instruction).startswith(_READERS)
                for operand in instruction.operands:
                    if isinstance(operand, ConstantInt):
                        (compared if reads or isinstance(instruction, Compare) else others)[
                            operand.signed
                        ] = None
                    elif reads and isinstance(operand, GlobalVariable):
                        words[_word(operand)] = None
        self.compared = list(compared) or [0]
        self.numbers = list(compared | others) or [0]
        self.characters = [bytes([each]) for each in compared if each in (9, 10, 13, 27) or 32 <= each < 127]
        self.words = [each for each in words if each]
        self.characters += [bytes([byte]) for each in self.words if len(each) < 4 for byte in each]

    def number(self, random: Random, within: range) -> int:
        kind = random.random()
        if kind < 0.4:
            number = random.choice((0, 1, 1, 2, 2, 3, 4, 5, 8))
        elif kind < 0.7:
            number = random.choice(self.compared)
        else:
            number = random.choice(self.numbers) + random.choice((-1, 0, 1))
        return (number - within.start) % (within.stop - within.start) + within.start

    def text(self, random: Random) -> bytes:
        """ASCII without zeros."""
        pieces = [self._piece(random) for _ in range(random.choice((0, 1, 1, 2, 3, 4, 6)))]
        if pieces and random.random() < 0.3:
            start = random.randrange(len(pieces))
            unit = b"".join(pieces[start : start + 2])
            pieces[start : start + 2] = [(unit * self.length(random))[:MAX_REPEATED_TEXT]]
        return b"".join(pieces)

    def length(self, random: Random) -> int:
        length = random.choice(self.numbers) + random.choice((-1, 0, 1, 2))
        return length if 0 < length <= MAX_REPEATED_TEXT else random.choice((2, 5, 9, 17, 33, 70))

    def binary(self, random: Random, length: int) -> bytes:
        palette = [0, *(self.number(random, range(256)) for _ in range(4)), random.choice((0, 1, 255))]
        return bytes(random.choices(palette[: random.randint(2, len(palette))], k=length))

    def _piece(self, random: Random) -> bytes:
        kind = random.random()
        if kind < 0.35 and self.characters:
            return random.choice(self.characters)
        if kind < 0.6 and self.words:
            first, *rest = random.choice(self.words).split(b"%")
            return first + b"".join(self._digits(random) + each.lstrip(b"0123456789lhz")[1:] for each in rest)
        return self._digits(random) if kind > 0.85 else random.choice((b"a", b"a", b"ab", b" ", b"Z"))

    def _digits(self, random: Random) -> bytes:
        return b"%d" % self.number(random, range(-(1 << 31), 1 << 31))


def _word(literal: Global) -> bytes:
    if not isinstance(literal, GlobalVariable) or not isinstance(literal.initializer, Bytes):
        return b""
    text = literal.initializer.data.partition(b"\0")[0][:MAX_WORD]
    return text if text.isascii() else b""
