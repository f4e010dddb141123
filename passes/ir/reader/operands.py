"""The names of one function while it is read: its values and blocks, some used before they are defined."""

from __future__ import annotations

from passes.ir.instructions import Binary, BinaryOp, Cast, CastOp, Instruction, Opaque
from passes.ir.module import Block, Function
from passes.ir.reader.constants import EXPRESSIONS, ConstantReader, element_pointer, skip_to_operands
from passes.ir.reader.tokens import Tokens
from passes.ir.reader.types import TypeReader
from passes.ir.text import unquote
from passes.ir.types import IntType, PointerType, Type
from passes.ir.values import Undefined, Value

_CASTS = {op.value: op for op in CastOp} | {"ptrtoaddr": CastOp.PTR_TO_INT}
_OPERATIONS = {op.value: op for op in BinaryOp}


class Operands:
    def __init__(self, function: Function, types: TypeReader, constants: ConstantReader) -> None:
        self._function = function
        self._types = types
        self._constants = constants
        self._blocks: dict[str, Block] = {}
        self._awaited: dict[str, Value] = {}
        self.values: dict[str, Value] = {}
        self.current: Block
        self.location = -1

    def emit(self, instruction: Instruction) -> Instruction:
        instruction.block, instruction.location = self.current, self.location
        self.current.instructions.append(instruction)
        return instruction

    def block(self, word: str) -> Block:
        if word not in self._blocks:
            self._blocks[word] = Block(self._function, unquote(word[1:]))
        return self._blocks[word]

    def typed(self, tokens: Tokens) -> Value:
        return self.read(tokens, self._types.read(tokens))

    def read(self, tokens: Tokens, type: Type) -> Value:
        """A constant expression becomes instructions, so that the passes need to know only one form."""
        word = tokens.peek()
        if word[0] == "%":
            tokens.position += 1
            return self.values.get(word) or self._await(word, type)
        if word not in EXPRESSIONS:
            return self._constants.read(tokens, type)
        tokens.take()
        skip_to_operands(tokens)
        source = self._types.read(tokens) if word == "getelementptr" else None
        operands = [] if source else [self.typed(tokens)]
        while tokens.accept(","):
            operands.append(self.typed(tokens))
        if tokens.accept("to"):
            self._types.read(tokens)
        tokens.take()
        if source:
            return self.emit(element_pointer(type, source, operands) or Opaque(type, word, operands, False))
        return self.emit(cast(word, operands[0], type) if len(operands) == 1 else binary(word, *operands))

    def _await(self, word: str, type: Type) -> Value:
        if word not in self._awaited:
            self._awaited[word] = Value()
            self._awaited[word].type = type
        return self._awaited[word]

    def resolve_awaited(self) -> None:
        if not self._awaited:
            return
        defined = {stand_in: self.values[word] for word, stand_in in self._awaited.items()}
        # Where control never gets, LLVM lets a value be made of itself. No analysis should meet that circle.
        for block in _unreachable_blocks(self._function):
            for user in block.instructions:
                user.operands = [Undefined(used.type) if used in defined else used for used in user.operands]
        self._function.substitute(defined)


def _unreachable_blocks(function: Function) -> list[Block]:
    unseen, pending = dict.fromkeys(function.blocks), [function.blocks[0]]
    while pending:
        if (block := pending.pop()) in unseen:
            del unseen[block]
            pending += block.terminator.targets
    return list(unseen)


def cast(opcode: str, value: Value, type: Type) -> Instruction:
    if value.type is type:
        return Cast(CastOp.COPY, value, type)
    if opcode in _CASTS and isinstance(type, IntType | PointerType):
        return Cast(_CASTS[opcode], value, type)
    return Opaque(type, opcode, [value], touches_memory=False)


def binary(opcode: str, left: Value, right: Value) -> Instruction:
    if isinstance(left.type, IntType):
        return Binary(_OPERATIONS[opcode], left, right)
    return Opaque(left.type, opcode, [left, right], touches_memory=False)
