"""The kinds of finding."""

from __future__ import annotations

from typing import NamedTuple


class Kind(NamedTuple):
    check: str | None
    """The name in `--checks` that finds it."""
    description: str
    weakness: int | None
    """Its number in the Common Weakness Enumeration."""


UNUSED_IGNORE = "unused-ignore"
KINDS = {
    "bounds": Kind("bounds", "A memory access outside its buffer", 119),
    "null-deref": Kind("heap", "A null pointer is dereferenced", 476),
    "use-after-free": Kind("heap", "Memory is used after it was freed", 416),
    "double-free": Kind("heap", "Memory is freed twice", 415),
    "leak": Kind("heap", "The last pointer to allocated memory is lost", 401),
    "dangling-stack": Kind("heap", "A pointer outlives the local variable that it points to", 562),
    "uninit-pointer": Kind("heap", "A pointer is used before it has a value", 824),
    "thread-use-after-free": Kind("threads", "One thread uses memory that another has freed", 416),
    "thread-double-free": Kind("threads", "Two threads free the same memory", 415),
    "thread-null-deref": Kind("threads", "One thread dereferences a pointer that another has cleared", 476),
    "thread-bounds": Kind("threads", "Another thread changes an index or a size after its check", 119),
    UNUSED_IGNORE: Kind(None, "An ignore comment that covers no finding", None),
}
