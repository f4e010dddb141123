"""IR types. Each carries its size under the module's data layout; a module interns them, so `is` compares."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(eq=False)
class Type:
    size: int
    """Bytes from one array element of this type to the next."""
    align: int

    @property
    def store_size(self) -> int:
        """Bytes that a load or store touches, which leaves out tail padding."""
        return self.size


@dataclass(eq=False)
class VoidType(Type):
    def __str__(self) -> str:
        return "void"


@dataclass(eq=False)
class IntType(Type):
    bits: int

    @property
    def store_size(self) -> int:
        return (self.bits + 7) // 8

    def __str__(self) -> str:
        return f"i{self.bits}"


@dataclass(eq=False)
class PointerType(Type):
    def __str__(self) -> str:
        return "ptr"


@dataclass(eq=False)
class OpaqueType(Type):
    """A type whose values are not modelled: floating point, metadata, tokens."""

    name: str
    bits: int

    @property
    def store_size(self) -> int:
        return (self.bits + 7) // 8

    def __str__(self) -> str:
        return self.name


@dataclass(eq=False)
class ArrayType(Type):
    element: Type
    count: int

    def __str__(self) -> str:
        return f"[{self.count} x {self.element}]"


@dataclass(eq=False)
class VectorType(Type):
    element: Type
    count: int

    @property
    def store_size(self) -> int:
        bits = self.element.bits if isinstance(self.element, IntType) else self.element.size * 8
        return (bits * self.count + 7) // 8

    def __str__(self) -> str:
        return f"<{self.count} x {self.element}>"


@dataclass(eq=False)
class StructType(Type):
    name: str | None
    fields: tuple[Type, ...]
    offsets: tuple[int, ...]
    padded: bool = False
    """The last field is no member, but the padding after an array."""

    @property
    def is_union(self) -> bool:
        return self.name is not None and self.name.startswith("union.")

    def __str__(self) -> str:
        return f"%{self.name}" if self.name else "{ " + ", ".join(map(str, self.fields)) + " }"


VOID = VoidType(0, 1)
BOOL = IntType(1, 1, 1)
