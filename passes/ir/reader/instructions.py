"""Reads one instruction. What has no class of its own becomes `Opaque`."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from passes.ir.instructions import (
    Alloca,
    AnyJump,
    AtomicUpdate,
    Binary,
    BinaryOp,
    Branch,
    Call,
    Compare,
    ExtractValue,
    InsertValue,
    Instruction,
    Jump,
    Load,
    MemoryAccess,
    Opaque,
    Phi,
    Predicate,
    Return,
    Select,
    Store,
    Switch,
    Unreachable,
)
from passes.ir.layout import DataLayout
from passes.ir.module import Block, Function
from passes.ir.reader.attributes import NO_ATTRIBUTES, Attributes
from passes.ir.reader.constants import FLAGS, element_pointer, starts_value
from passes.ir.reader.intrinsics import is_ignored, lower
from passes.ir.reader.operands import Operands, binary, cast
from passes.ir.reader.tokens import Tokens
from passes.ir.reader.types import TypeReader
from passes.ir.types import BOOL, VOID, ArrayType, IntType, StructType, Type, VectorType
from passes.ir.values import Argument, ConstantInt, OpaqueConstant, Value

_CASTS = "trunc zext sext ptrtoint ptrtoaddr inttoptr bitcast addrspacecast fptrunc fpext fptoui fptosi uitofp sitofp"
_FLOATING = "fadd fsub fmul fdiv frem"
_SHIFTS = (BinaryOp.SHL, BinaryOp.LSHR, BinaryOp.ASHR)
MAX_FROZEN_DEPTH = 4
_PREDICATES = {predicate.value: predicate for predicate in Predicate}


class InstructionReader:
    def __init__(self, layout: DataLayout, types: TypeReader, attributes: Mapping[str, Attributes]) -> None:
        self._layout = layout
        self._types = types
        self._attributes = attributes
        """Of each attribute group, and of each function by its name."""
        self.operands: Operands
        self._flags: list[str] = []
        self._readers: dict[str, Callable[[str, Tokens], Instruction | None]] = {
            **dict.fromkeys(_CASTS.split(), self._cast),
            **dict.fromkeys([*(op.value for op in BinaryOp), *_FLOATING.split()], self._binary),
            **dict.fromkeys(("call", "invoke", "callbr"), self._call),
            **dict.fromkeys(("fneg", "extractelement", "insertelement", "shufflevector"), self._vector),
            **dict.fromkeys(("icmp", "fcmp"), self._compare),
            **dict.fromkeys(("atomicrmw", "cmpxchg"), self._atomic),
            **dict.fromkeys(("ret", "resume", "unreachable"), self._exit),
            **dict.fromkeys(("br", "indirectbr"), self._branch),
            **dict.fromkeys(("catchswitch", "catchret", "cleanupret"), self._unwind),
            "alloca": self._alloca,
            "load": self._load,
            "store": self._store,
            "getelementptr": self._element_pointer,
            "freeze": self._freeze,
            "select": self._select,
            "phi": self._phi,
            "switch": self._switch,
            "extractvalue": self._extract,
            "insertvalue": self._insert,
            "va_arg": self._variadic_argument,
        }

    def read(self, text: str) -> Instruction | None:
        """Emits the instruction, and returns the one that has its value."""
        tokens = Tokens(text)
        opcode = tokens.take()
        if opcode in ("tail", "musttail", "notail"):
            opcode = tokens.take()
        self._flags = tokens.take_any(FLAGS)
        instruction = self._readers.get(opcode, self._unknown)(opcode, tokens)
        if instruction is not None:
            self.operands.emit(instruction)
        if opcode in ("invoke", "callbr"):
            self.operands.emit(AnyJump([], self._labels(tokens)))
        return instruction

    def _list(self, tokens: Tokens) -> list[Value]:
        values = [self.operands.typed(tokens)]
        while tokens.peek() == "," and self._types.starts_type(tokens.words[tokens.position + 1]):
            tokens.take()
            values.append(self.operands.typed(tokens))
        return values

    def _labels(self, tokens: Tokens) -> list[Block]:
        words = tokens.rest()
        return [self.operands.block(words[n + 1]) for n, word in enumerate(words) if word == "label"]

    def _pair(self, tokens: Tokens) -> tuple[Value, Value]:
        left = self.operands.typed(tokens)
        tokens.take()
        return left, self.operands.read(tokens, left.type)

    def _type_and_list(self, tokens: Tokens) -> tuple[Type, list[Value]]:
        type = self._types.read(tokens)
        more = tokens.accept(",") and self._types.starts_type(tokens.peek())
        return type, self._list(tokens) if more else []

    def _flagged(self, access: MemoryAccess) -> Instruction:
        access.volatile = "volatile" in self._flags
        access.atomic |= "atomic" in self._flags
        return access

    def _alloca(self, _: str, tokens: Tokens) -> Instruction:
        allocated, counts = self._type_and_list(tokens)
        count = counts[0] if counts else self._layout.constant(self._layout.address, 1)
        return Alloca(self._layout.pointer, allocated, count)

    def _load(self, _: str, tokens: Tokens) -> Instruction:
        type, (pointer,) = self._type_and_list(tokens)
        return self._flagged(Load(type, pointer))

    def _store(self, _: str, tokens: Tokens) -> Instruction:
        value, pointer = self._list(tokens)
        return self._flagged(Store(pointer, value))

    def _atomic(self, opcode: str, tokens: Tokens) -> Instruction:
        operation = tokens.take() if opcode == "atomicrmw" else opcode
        pointer, *values = self._list(tokens)
        old = values[0].type
        type = old if opcode == "atomicrmw" else self._layout.struct(None, (old, BOOL), packed=False)
        return self._flagged(AtomicUpdate(type, pointer, values, operation))

    def _element_pointer(self, opcode: str, tokens: Tokens) -> Instruction:
        source, operands = self._type_and_list(tokens)
        step = element_pointer(operands[0].type, source, operands)
        if step is not None:
            return step
        lanes = next(each.type.count for each in operands if isinstance(each.type, VectorType))
        return Opaque(
            self._layout.vector(self._layout.pointer, lanes), opcode, operands, touches_memory=False
        )

    def _cast(self, opcode: str, tokens: Tokens) -> Instruction:
        value = self.operands.typed(tokens)
        tokens.take()
        return cast(opcode, value, self._types.read(tokens))

    def _freeze(self, opcode: str, tokens: Tokens) -> Instruction:
        value = self.operands.typed(tokens)
        if isinstance(value.type, IntType) and _may_be_poison(value, MAX_FROZEN_DEPTH):
            return Opaque(value.type, opcode, [value], touches_memory=False)
        return cast(opcode, value, value.type)

    def _binary(self, opcode: str, tokens: Tokens) -> Instruction:
        made, flags = binary(opcode, *self._pair(tokens)), self._flags
        if flags and isinstance(made, Binary):
            made.no_signed_wrap, made.no_unsigned_wrap = "nsw" in flags, "nuw" in flags
            made.exact = "exact" in flags or "disjoint" in flags
        return made

    def _compare(self, opcode: str, tokens: Tokens) -> Instruction:
        predicate = tokens.take()
        left, right = self._pair(tokens)
        if isinstance(left.type, VectorType):
            return Opaque(self._layout.vector(BOOL, left.type.count), opcode, [left, right], False)
        if opcode == "fcmp":
            return Opaque(BOOL, f"{opcode} {predicate}", [left, right], touches_memory=False)
        return Compare(_PREDICATES[predicate], left, right)

    def _select(self, opcode: str, tokens: Tokens) -> Instruction:
        operands = self._list(tokens)
        type = operands[1].type
        return Select(type, operands) if operands[0].type is BOOL else Opaque(type, opcode, operands, False)

    def _vector(self, opcode: str, tokens: Tokens) -> Instruction:
        operands = self._list(tokens)
        type, mask = operands[0].type, operands[-1].type
        if opcode == "extractelement" and isinstance(type, VectorType):
            type = type.element
        elif opcode == "shufflevector" and isinstance(type, VectorType) and isinstance(mask, VectorType):
            type = self._layout.vector(type.element, mask.count)
        return Opaque(type, opcode, operands, touches_memory=False)

    def _phi(self, _: str, tokens: Tokens) -> Instruction:
        type = self._types.read(tokens)
        arms: dict[Block, Value] = {}
        while tokens.accept("["):
            value = self.operands.read(tokens, type)
            tokens.take()
            arms.setdefault(self.operands.block(tokens.take()), value)
            tokens.take()
            tokens.accept(",")
        return Phi(type, list(arms.values()), list(arms))

    def _extract(self, _: str, tokens: Tokens) -> Instruction:
        aggregate = self.operands.typed(tokens)
        type, path = aggregate.type, _path(tokens)
        for index in path:
            assert isinstance(type, StructType | ArrayType)
            type = type.fields[index] if isinstance(type, StructType) else type.element
        return ExtractValue(type, aggregate, path)

    def _insert(self, _: str, tokens: Tokens) -> Instruction:
        aggregate, element = self._list(tokens)
        return InsertValue(aggregate, element, _path(tokens))

    def _variadic_argument(self, opcode: str, tokens: Tokens) -> Instruction:
        cursor = self.operands.typed(tokens)
        tokens.take()
        return Opaque(self._types.read(tokens), opcode, [cursor], touches_memory=True)

    def _unknown(self, opcode: str, tokens: Tokens) -> Instruction:
        type = self._types.read(tokens) if self._types.starts_type(tokens.peek()) else VOID
        values = self.operands.values
        return Opaque(type, opcode, [values[word] for word in tokens.rest() if word in values], True)

    def _exit(self, opcode: str, tokens: Tokens) -> Instruction:
        if opcode != "ret":
            return Unreachable([], [])
        return Return([] if tokens.peek() == "void" else [self.operands.typed(tokens)], [])

    def _branch(self, opcode: str, tokens: Tokens) -> Instruction:
        if tokens.peek() == "label":
            return Jump([], self._labels(tokens))
        kind = Branch if opcode == "br" else AnyJump
        return kind([self.operands.typed(tokens)], self._labels(tokens))

    def _unwind(self, _: str, tokens: Tokens) -> None:
        """The edges of Windows' `__try`. The token that one of them yields is of no use to us."""
        targets = self._labels(tokens)
        self.operands.emit(AnyJump([], targets) if targets else Unreachable([], []))

    def _switch(self, _: str, tokens: Tokens) -> Instruction:
        value = self.operands.typed(tokens)
        targets = self._labels(tokens)
        tokens.position = tokens.words.index("[", tokens.position) + 1
        cases = []
        while tokens.peek() != "]":
            case = self.operands.typed(tokens)
            if not isinstance(case, ConstantInt):
                return AnyJump([value], targets)
            cases.append(case.unsigned)
            tokens.position += 3
        return Switch(value, tuple(cases), targets)

    def _call(self, _: str, tokens: Tokens) -> Instruction | None:
        type = self._types.read_after_attributes(tokens)
        if tokens.peek() == "(":
            tokens.skip()
        word = tokens.peek()
        intrinsic = word.startswith("@llvm.")
        if intrinsic and type is VOID and is_ignored(word[1:]):
            return None
        call = Call(type, [self.operands.read(tokens, self._layout.pointer)])
        tokens.take()
        while not tokens.accept(")"):
            self._argument(call, tokens)
            tokens.skip_item()
            tokens.accept(",")
        if intrinsic and (lowered := lower(word[1:], type, call.arguments, self._layout, self.operands.emit)):
            return lowered
        for key in (tokens.peek(), word if isinstance(call.callee, Function) else ""):
            if size := self._attributes.get(key, NO_ATTRIBUTES).allocation_size:
                call.allocation_size = size
        return call

    def _argument(self, call: Call, tokens: Tokens) -> None:
        if tokens.peek() in ("metadata", "..."):
            return
        type = self._types.read(tokens)
        while not starts_value(tokens.peek()):
            if tokens.accept("byval"):
                tokens.take()
                call.by_value += ((len(call.operands) - 1, self._types.read(tokens)),)
                tokens.take()
            elif isinstance(call.callee, OpaqueConstant) and tokens.accept("elementtype"):
                tokens.take()
                call.memory_operands += ((len(call.operands) - 1, self._types.read(tokens)),)
                tokens.take()
            else:
                tokens.skip_attribute()
        call.operands.append(self.operands.read(tokens, type))


def _may_be_poison(value: Value, depth: int) -> bool:
    """The analyses take an operation to keep its promise not to wrap. Its frozen result is any value if not."""
    if isinstance(value, Argument | Load | ConstantInt):
        return False
    if isinstance(value, Binary):
        if value.no_signed_wrap or value.no_unsigned_wrap or value.exact or value.op in _SHIFTS:
            return True
    elif not isinstance(value, Compare | Select):
        return True
    return not depth or any(_may_be_poison(each, depth - 1) for each in value.operands)


def _path(tokens: Tokens) -> tuple[int, ...]:
    return tuple(int(word) for word in tokens.rest() if word != ",")
