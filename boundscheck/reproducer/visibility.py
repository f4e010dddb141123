"""Whether the sanitizers will see an overflow that the interpreter saw."""

from __future__ import annotations

from enum import Enum, auto

from passes.analysis.naming import function_name
from passes.checks.witness.machine.data import Overflow, Owner
from passes.ir.instructions import Call, GetElementPointer, Instruction, MemoryAccess
from passes.ir.types import ArrayType
from passes.ir.values import Value

HEAP_REDZONE = 1024
"""`run.sh` asks AddressSanitizer for this many guarded bytes around each block."""
LEAST_REDZONE = 12
"""Those that it keeps after any local or global variable."""
GRANULE = 8
"""Of a small load or store, it tests only the bytes in the aligned piece of this size where that starts."""

_FORTIFIED = "memcpy memmove memset strcpy stpcpy strncpy strcat strncat"
CHECKED_FORMS = {
    **{name: f"__builtin___{name}_chk(to, __VA_ARGS__, ROOM)" for name in _FORTIFIED.split()},
    **{name: f"__builtin___{name}_chk(to, 0, ROOM, __VA_ARGS__)" for name in ("sprintf", "vsprintf")},
}
"""The compilers' forms of library calls that abort where they would write more than `ROOM` bytes."""


class Sight(Enum):
    SEEN = auto()
    FORTIFIED = auto()
    """It stays inside a struct, but the checked form of the call knows the member's size."""
    INSIDE = auto()
    """It leaves an array, but not the struct around that."""
    UNGUARDED = auto()
    """It lands on bytes that no sanitizer guards."""

    @property
    def is_shown(self) -> bool:
        return self in (Sight.SEEN, Sight.FORTIFIED)


def sight_of(overflow: Overflow, access: Instruction) -> Sight:
    region, first = overflow.region, overflow.pointer.number
    end = first + overflow.length.number
    if isinstance(access, MemoryAccess) and _indexes_array(access.pointer, overflow.size):
        return Sight.SEEN
    if region.start <= first and end <= region.end:
        return Sight.FORTIFIED if _names_member(access, overflow) else Sight.INSIDE
    guarded = HEAP_REDZONE if region.owner is Owner.HEAP else LEAST_REDZONE
    if first < region.start:
        is_seen = region.owner is not Owner.GLOBAL and region.start - first <= guarded
    else:
        # The sanitizer's `malloc(0)` has one byte. The driver's own empty buffers have none.
        spare = region.owner is Owner.HEAP and region.origin is not None and region.start == region.end
        if isinstance(access, MemoryAccess) and end - first <= GRANULE:
            end = min(end, first - first % GRANULE + GRANULE)
        is_seen = first - region.end < guarded and end > region.end + spare
    return Sight.SEEN if is_seen else Sight.UNGUARDED


def _names_member(call: Instruction, overflow: Overflow) -> bool:
    """The call's first argument is the member itself, as in `strcpy(user->name, text)`."""
    if not isinstance(call, Call) or function_name(call) not in CHECKED_FORMS or not overflow.writes:
        return False
    step = call.arguments[0]
    return overflow.member is not None and step is overflow.member.step and not overflow.member.step.strides


def _indexes_array(pointer: Value, size: int) -> bool:
    """`-fsanitize=bounds` tests a subscript of an array whose type has its length."""
    return (
        isinstance(pointer, GetElementPointer)
        and isinstance(pointer.source, ArrayType)
        and pointer.source.size == size
    )
