"""Runs our IR, so that a fuzzer can tell whether the reader and the passes kept a program's meaning.

It shares no arithmetic with the passes. It knows what Csmith's programs need, and no floats or vectors.
"""

import operator

from passes.analysis.markers import Check
from passes.ir import instructions as ir
from passes.ir.module import Function
from passes.ir.types import ArrayType, IntType, PointerType, StructType
from passes.ir.values import Aggregate, Bytes, ConstantInt, Global, GlobalOffset, Undefined, Zero

_FIRST_ADDRESS = 0x1000
_PLAIN = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "xor": operator.xor}
_PLAIN |= {"and": operator.and_, "or": operator.or_, "udiv": operator.floordiv, "urem": operator.mod}


class GaveUpError(Exception):
    """The program runs too long, or uses what the interpreter lacks."""


def printed_numbers(module, steps=300_000):
    """Run main(), and give the first number of each printf."""
    machine = _Machine(module, steps)
    machine.call(module.functions["main"], [])
    return machine.printed


def _bits(type_):
    if not isinstance(type_, IntType | PointerType):
        raise GaveUpError(f"a value of type {type_}")
    return type_.bits if isinstance(type_, IntType) else 8 * type_.size


def _signed(number, type_):
    return number - (1 << _bits(type_)) if number >> (_bits(type_) - 1) else number


def _members(type_):
    """The offset and type of each."""
    if isinstance(type_, StructType):
        return list(zip(type_.offsets, type_.fields, strict=True))
    return [(n * type_.element.size, type_.element) for n in range(type_.count)]


def _arithmetic(op, left, right, type_):
    if op in _PLAIN:
        return _PLAIN[op](left, right)
    if op in ("shl", "lshr", "ashr"):
        right %= type_.bits  # Too far gives poison, which a correct program never uses.
        return left << right if op == "shl" else (left if op == "lshr" else _signed(left, type_)) >> right
    left, right = _signed(left, type_), _signed(right, type_)
    remainder = abs(left) % abs(right) * (-1 if left < 0 else 1)
    return remainder if op == "srem" else (left - remainder) // right


def _inserted(aggregate, element, path):
    if not path:
        return element
    return [_inserted(old, element, path[1:]) if n == path[0] else old for n, old in enumerate(aggregate)]


class _Machine:
    def __init__(self, module, steps):
        self.printed = []
        self._steps = steps
        self._memory = bytearray(_FIRST_ADDRESS)
        self._addresses = {each: self._allocate(each.content_type.size) for each in module.variables.values()}
        for variable, address in self._addresses.items():
            if variable.initializer is not None:
                self._store(address, variable.content_type, self._constant(variable.initializer))

    def _allocate(self, size):
        self._memory += bytes(-len(self._memory) % 16 + 16)
        self._memory += bytes(size)
        return len(self._memory) - size

    def _constant(self, value):
        match value:
            case ConstantInt():
                return value.unsigned
            case Global():
                return self._addresses[value]
            case GlobalOffset():
                return self._addresses[value.base] + value.offset
            case Bytes():
                return list(value.data)
            case Aggregate():
                return [self._constant(each) for each in value.elements]
            case Zero() | Undefined() if isinstance(value.type, StructType | ArrayType):
                return [self._constant(Zero(type_)) for _, type_ in _members(value.type)]
            case Zero() | Undefined():
                return 0
        raise GaveUpError("an opaque constant")

    def _load(self, address, type_):
        if isinstance(type_, StructType | ArrayType):
            return [self._load(address + offset, member) for offset, member in _members(type_)]
        return int.from_bytes(self._memory[address : address + type_.store_size], "little") % 2 ** _bits(
            type_
        )

    def _store(self, address, type_, value):
        if isinstance(type_, StructType | ArrayType):
            for (offset, member), each in zip(_members(type_), value, strict=True):
                self._store(address + offset, member, each)
        else:
            size = (_bits(type_) + 7) // 8
            self._memory[address : address + size] = value.to_bytes(size, "little")

    def _copy(self, to, source, size):
        self._memory[to : to + size] = self._memory[source : source + size]
        return to

    def call(self, function, arguments):
        stack_top, values = len(self._memory), {}
        for parameter, argument in zip(function.arguments, arguments, strict=True):
            size = parameter.by_value.size if parameter.by_value else 0
            values[parameter] = self._copy(self._allocate(size), argument, size) if size else argument

        def value_of(operand):
            return values[operand] if operand in values else self._constant(operand)

        previous, block = None, function.blocks[0]
        while True:
            self._steps -= len(block.instructions)
            if self._steps < 0:
                raise GaveUpError("too many steps")
            values.update({phi: value_of(phi.incoming(previous)) for phi in block.phis()})
            for each in block.instructions[:-1]:
                if not isinstance(each, ir.Phi | Check):
                    given = each.arguments if isinstance(each, ir.Call) else each.operands
                    result = self._result(each, [value_of(operand) for operand in given])
                    values[each] = result % 2 ** _bits(each.type) if isinstance(result, int) else result
            exit = block.terminator
            given = next(map(value_of, exit.operands), None)
            if isinstance(exit, ir.Return):
                del self._memory[stack_top:]
                return given
            if isinstance(exit, ir.Switch):
                taken = exit.cases.index(given) + 1 if given in exit.cases else 0
            else:
                taken = int(given == 0)
            previous, block = block, exit.targets[taken]

    def _result(self, instruction, given):
        types = [operand.type for operand in instruction.operands]
        match instruction:
            case ir.Load():
                return self._load(given[0], instruction.type)
            case ir.Store():
                return self._store(given[0], instruction.accessed, given[1])
            case ir.Alloca():
                return self._allocate(instruction.allocated.size * given[0])
            case ir.GetElementPointer():
                steps = (_signed(given[at], types[at]) * stride for at, stride in instruction.strides)
                return given[0] + instruction.offset + sum(steps)
            case ir.Binary():
                return _arithmetic(instruction.op.value, *given, instruction.type)
            case ir.Compare():
                name = instruction.predicate.value
                compared = [_signed(each, types[0]) for each in given] if name[0] == "s" else given
                return getattr(operator, name[-2:])(*compared)
            case ir.Cast():
                return _signed(given[0], types[0]) if instruction.op is ir.CastOp.SEXT else given[0]
            case ir.Select():
                return given[1] if given[0] else given[2]
            case ir.InsertValue():
                return _inserted(*given, instruction.path)
            case ir.ExtractValue():
                for index in instruction.path:
                    given[0] = given[0][index]
                return given[0]
            case ir.Call(callee=Function() as callee):
                return self.call(callee, given) if callee.blocks else self._library(callee.name, given)
        raise GaveUpError(getattr(instruction, "opcode", type(instruction).__name__))

    def _library(self, name, given):
        if name == "printf":
            self.printed.append(given[1])
            return 0
        if name.startswith(("llvm.memcpy", "llvm.memmove")):
            self._copy(*given[:3])
        elif name.startswith("llvm.memset"):
            self._memory[given[0] : given[0] + given[2]] = bytes([given[1]]) * given[2]
        else:
            raise GaveUpError(name)
        return None
