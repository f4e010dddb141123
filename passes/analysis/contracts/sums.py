"""Reads an address or an integer as a sum of holders and other values, whatever the path, for `clues`.

Casts are ignored, and a loop variable is its start plus itself, standing for the distance that it has moved.
So these sums show what the author relates to what, and are not fit for a proof.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

from passes.analysis.cfg import control_flow
from passes.analysis.contracts.spans import Behind, Holder, Member, holder_at, is_pointer
from passes.ir.instructions import (
    Alloca,
    Binary,
    BinaryOp,
    Cast,
    GetElementPointer,
    Instruction,
    Load,
    Phi,
    Select,
    Store,
)
from passes.ir.module import Function
from passes.ir.types import PointerType
from passes.ir.values import Argument, ConstantInt, GlobalVariable, Undefined, Value, Zero

MAX_DEPTH = 60
MAX_TERMS = 12

Weight = int | Fraction
Atom = Holder | Instruction


@dataclass(frozen=True)
class Sum:
    terms: dict[Atom, Weight] = field(default_factory=dict)
    constant: Weight = 0

    def plus(self, other: Sum, factor: Weight = 1) -> Sum:
        terms = dict(self.terms)
        for atom, weight in other.terms.items():
            if total := terms.pop(atom, 0) + factor * weight:
                terms[atom] = total
        return Sum(terms, self.constant + factor * other.constant)

    @property
    def holders(self) -> dict[Holder, Weight]:
        return {
            atom: weight
            for atom, weight in self.terms.items()
            if isinstance(atom, Argument | Behind | Member | GlobalVariable)
        }

    @property
    def root(self) -> Holder | None:
        """The pointer that an address starts from."""
        pointers = [(holder, weight) for holder, weight in self.holders.items() if is_pointer(holder)]
        return pointers[0][0] if len(pointers) == 1 and pointers[0][1] == 1 else None

    @property
    def is_settled(self) -> bool:
        """Made of holders and of how far loop variables have moved."""
        return all(type(atom) in (Phi, Alloca) for atom in self.terms if isinstance(atom, Instruction))


def single(atom: Atom) -> Sum:
    return Sum({atom: 1})


class Sums:
    def __init__(self) -> None:
        self._known: dict[Value, Sum] = {}
        self._stores: dict[Function, dict[Value, list[Store]]] = {}

    def of(self, value: Value, depth: int = 0) -> Sum:
        if (known := self._known.get(value)) is not None:
            return known
        if isinstance(value, ConstantInt):
            return Sum({}, value.signed)
        if not isinstance(value, Instruction):
            return single(value) if isinstance(value, Argument) else Sum()
        self._known[value] = single(value)
        found = self._worked_out(value, depth + 1) if depth < MAX_DEPTH else None
        if found is not None and len(found.terms) <= MAX_TERMS:
            self._known[value] = found
        return self._known[value]

    def _worked_out(self, value: Instruction, depth: int) -> Sum | None:
        if isinstance(value, Cast):
            return self.of(value.operands[0], depth)
        if isinstance(value, Load) and isinstance(value.pointer, Alloca):
            return self._local(value.pointer, value, depth)
        if isinstance(value, Load):
            holder = holder_at(value.pointer, value.type)
            is_element = isinstance(holder, Behind) and value.type.size == 1
            return single(holder) if holder and not is_element else None
        if isinstance(value, GetElementPointer):
            total = self.of(value.base, depth).plus(Sum({}, value.offset))
            for position, stride in value.strides:
                total = total.plus(self.of(value.operands[position], depth), stride)
            return total
        if isinstance(value, Phi | Select):
            return self._merged(value, depth)
        return self._arithmetic(value, depth) if isinstance(value, Binary) else None

    def _local(self, local: Alloca, load: Load, depth: int) -> Sum | None:
        """A cursor whose address is handed on stays in memory. It too is its start plus how far it has moved."""
        first = next(iter(self.stores_to(local)), None)
        if first is None or first.accessed is not load.type or not isinstance(load.type, PointerType):
            return None
        return self.of(first.value, depth).plus(single(local))

    def stores_to(self, local: Alloca) -> list[Store]:
        """Of anything but null, in the order of the blocks."""
        function = local.block.function
        if function not in self._stores:
            stores = self._stores[function] = {}
            for each in (x for block in control_flow(function).order for x in block.instructions):
                if type(each) is Store and type(each.pointer) is Alloca and not isinstance(each.value, Zero):
                    stores.setdefault(each.pointer, []).append(each)
        return self._stores[function].get(local, [])

    def _arithmetic(self, value: Binary, depth: int) -> Sum | None:
        left, right = (self.of(operand, depth) for operand in value.operands)
        if value.op in (BinaryOp.ADD, BinaryOp.SUB):
            return left.plus(right, 1 if value.op is BinaryOp.ADD else -1)
        if value.op is BinaryOp.MUL and not left.terms:
            left, right = right, left
        if right.terms or right.constant <= 0:
            return None
        if value.op is BinaryOp.MUL:
            return Sum().plus(left, right.constant)
        if value.op is BinaryOp.SHL and right.constant < value.type.size * 8:
            return Sum().plus(left, 1 << int(right.constant))
        divides = value.op in (BinaryOp.SDIV, BinaryOp.UDIV)
        return Sum().plus(left, Fraction(1) / right.constant) if divides else None

    def _merged(self, merge: Phi | Select, depth: int) -> Sum:
        arms = merge.operands[1:]
        if isinstance(merge, Phi):
            number = control_flow(merge.block.function).number
            arms = [
                arm
                for arm, source in zip(merge.operands, merge.sources, strict=True)
                if number.get(source, len(number)) < number.get(merge.block, 0)
            ]
        sums = [self.of(arm, depth) for arm in arms if not isinstance(arm, Zero | Undefined)]
        common = {
            atom: weight
            for atom, weight in (sums[0].terms.items() if sums else ())
            if all(each.terms.get(atom) == weight for each in sums)
        }
        if len(common) == MAX_TERMS:
            common = {atom: weight for atom, weight in common.items() if not isinstance(atom, Instruction)}
        return Sum({**common, merge: 1}, min((each.constant for each in sums), default=0))
