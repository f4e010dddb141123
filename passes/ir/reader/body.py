"""Reads the lines of one function."""

from __future__ import annotations

import re
from collections.abc import Iterator

from passes.ir.instructions import Alloca, Instruction, Load, Phi, Store
from passes.ir.module import Function
from passes.ir.reader.instructions import InstructionReader
from passes.ir.reader.operands import Operands
from passes.ir.reader.types import TypeReader
from passes.ir.text import unquote

_NAME = r'%(?:[-\w.$]+|"[^"]*")'
_RESULT = re.compile(rf"  (?:({_NAME}) = )?")
_ATTACHMENT = re.compile(r"([\w.]+) !(\d+)")
_LABEL = re.compile(r'("[^"]*"|[^:]*):')
_DESCRIBED = re.compile(rf"    #dbg_(declare|value)\(\w+ ({_NAME}), !(\d+), !DIExpression\(\), !(\d+)\)")
_ASSIGNED = re.compile(rf"    #dbg_(assign)\(.*?, !(\d+), !DIExpression\(\), !\d+, ptr ({_NAME}), .*!(\d+)\)")
# Half of unoptimised code is loads and stores of this shape, which need no tokens.
_PLAIN_LOAD = re.compile(r"  (%\w+) = load (\w+), ptr (%\w+), align \d+(?:, !dbg !(\d+))?$")
_PLAIN_STORE = re.compile(r"  store \w+ (%\w+), ptr (%\w+), align \d+(?:, !dbg !(\d+))?$")


def read_body(function: Function, lines: list[str], reader: InstructionReader, types: TypeReader) -> None:
    operands = reader.operands
    values = operands.values
    if lines[0].startswith(" "):
        _start_block(function, operands, f"%{sum(each.name.isdigit() for each in function.arguments)}")
    records: list[str] = []
    for line in _joined(lines):
        if line[0] != " ":
            label = _LABEL.match(line)
            assert label
            _start_block(function, operands, "%" + label[1])
        elif line[2] == " ":
            records.append(line)
        elif (load := _PLAIN_LOAD.match(line)) and load[2] in types.by_word and load[3] in values:
            operands.location = int(load[4] or -1)
            made = values[load[1]] = operands.emit(Load(types.by_word[load[2]], values[load[3]]))
            made.name = load[1][1:]
        elif (store := _PLAIN_STORE.match(line)) and store[1] in values and store[2] in values:
            operands.location = int(store[3] or -1)
            operands.emit(Store(values[store[2]], values[store[1]]))
        else:
            _read_instruction(function, line, reader)
    operands.resolve_awaited()
    for record in records:
        _name_variable(record, operands)


def _start_block(function: Function, operands: Operands, word: str) -> None:
    operands.current = operands.block(word)
    function.blocks.append(operands.current)


def _joined(lines: list[str]) -> Iterator[str]:
    """With each `switch`, `invoke` and the like on one line."""
    parts: list[str] = []
    for line in filter(None, lines):
        if line.startswith(("    ", "  ]")) and not line.startswith("    #"):
            parts.append(line)
            continue
        if parts:
            yield "".join(parts)
        parts = [line]
    yield "".join(parts)


def _read_instruction(function: Function, line: str, reader: InstructionReader) -> None:
    operands = reader.operands
    operands.location = -1
    while (cut := line.rfind(", !")) > 0 and (attachment := _ATTACHMENT.fullmatch(line, cut + 3)):
        if attachment[1] == "dbg":
            operands.location = int(attachment[2])
        line = line[:cut]
    result = _RESULT.match(line)
    assert result
    instructions = operands.current.instructions
    before = len(instructions)
    made = reader.read(line[result.end() :])
    if made is not None and result[1]:
        operands.values[result[1]], made.name = made, unquote(result[1][1:])
    if type(made) is Phi:
        # Its constant expressions have to be computed before the edge is taken.
        entry = function.blocks[0]
        for instruction in instructions[before:-1]:
            instruction.block = entry
        entry.instructions[:0], instructions[before:-1] = instructions[before:-1], []


def _name_variable(record: str, operands: Operands) -> None:
    if found := _DESCRIBED.match(record):
        kind, word, variable, location = found.groups()
    elif found := _ASSIGNED.match(record):
        kind, variable, word, location = found.groups()
    else:
        return
    value = operands.values.get(word)
    if value is None or value.variable >= 0 or (kind == "value" and isinstance(value, Alloca)):
        return
    if kind == "value" or not isinstance(value, Instruction) or isinstance(value, Alloca):
        value.variable = int(variable)
    if isinstance(value, Alloca):
        value.location = int(location)
