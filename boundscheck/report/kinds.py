"""The kinds of finding."""

from __future__ import annotations

from typing import NamedTuple


class Kind(NamedTuple):
    check: str | None
    """The name in `--checks` that finds it."""
    description: str
    weakness: int | None
    """Its number in the Common Weakness Enumeration."""
    meaning: str
    remedy: str


UNUSED_IGNORE = "unused-ignore"
KINDS = {
    "bounds": Kind(
        "bounds",
        "A memory access outside its buffer",
        119,
        "A read, a write or a library call goes past the end of a variable, an allocation or an array "
        "member, or before its start.",
        "Follow the trace to the check, loop bound or allocation that admits the values shown, and tighten "
        "that one. `boundscheck explain FILE:LINE` shows the size, the index and the missing fact.",
    ),
    "null-deref": Kind(
        "heap",
        "A null pointer is dereferenced",
        476,
        "On some path a pointer is null when it is read or written through.",
        "Test the pointer where the trace shows that it can be null, and handle the failure there.",
    ),
    "use-after-free": Kind(
        "heap",
        "Memory is used after it was freed",
        416,
        "On some path a block is read or written after it was given to free() or realloc().",
        "Free the block after its last use, or stop using the old pointer once it is freed.",
    ),
    "double-free": Kind(
        "heap",
        "Memory is freed twice",
        415,
        "On some path the same block is given to free() or realloc() twice.",
        "Give the block one owner, or set the pointer to NULL when it is freed.",
    ),
    "leak": Kind(
        "heap",
        "The last pointer to allocated memory is lost",
        401,
        "On some path the last pointer to a block is overwritten or goes out of scope before the block is "
        "freed.",
        "Free the block on that path, or hand it to an owner that will.",
    ),
    "dangling-stack": Kind(
        "heap",
        "A pointer outlives the local variable that it points to",
        562,
        "The address of a local variable is still in use after its function or block has ended.",
        "Allocate the object, make it static, or let the caller provide it.",
    ),
    "uninit-pointer": Kind(
        "heap",
        "A pointer is used before it has a value",
        824,
        "On some path a pointer is followed or freed before anything was assigned to it.",
        "Give the pointer a value where it is declared, or on the path that the trace shows.",
    ),
    "thread-use-after-free": Kind(
        "threads",
        "One thread uses memory that another has freed",
        416,
        "In some order of the threads, one frees a block that another then reads or writes.",
        "Join the thread before freeing, or hold one lock over both the use and the free.",
    ),
    "thread-double-free": Kind(
        "threads",
        "Two threads free the same memory",
        415,
        "In some order of the threads, two of them free the same block.",
        "Take the pointer and clear it under one lock, so that only one thread frees it.",
    ),
    "thread-null-deref": Kind(
        "threads",
        "One thread dereferences a pointer that another has cleared",
        476,
        "In some order of the threads, one clears a pointer between another's test of it and its use.",
        "Hold one lock over the test and the use, or read the pointer once into a local variable.",
    ),
    "thread-bounds": Kind(
        "threads",
        "Another thread changes an index or a size after its check",
        119,
        "In some order of the threads, one changes an index or a size between another's check of it and the "
        "access.",
        "Hold one lock over the check and the access, or read the value once into a local variable.",
    ),
    UNUSED_IGNORE: Kind(
        None,
        "An ignore comment that covers no finding",
        None,
        "A `boundscheck: ignore` comment stands where there is no finding of its kind.",
        "Delete the comment, so that it cannot hide a later mistake.",
    ),
}
LOST_PROOF = "lost-proof"
RULES = KINDS | {
    LOST_PROOF: Kind(
        None,
        "A change has left an access without its proof",
        None,
        "The access was proved to be in bounds before this change, and is undecided now. It need not be wrong.",
        "See whether the change has removed a check or a size that the access relies on. "
        "`boundscheck explain FILE:LINE` shows the missing fact.",
    )
}
"""What a SARIF result can be."""
