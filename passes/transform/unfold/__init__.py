"""`unfold`: puts back the steps to members and rows that clang leaves out of an address.

It runs before every other pass, while the code still has the shape that clang gave it. From then on,
`passes.analysis.addresses` can tell from an address alone which sub-object it is in.
"""

from __future__ import annotations

from passes.analysis.type_map import TypeMap
from passes.ir.module import Function, Module
from passes.models.library import Library
from passes.transform.unfold.members import Members
from passes.transform.unfold.rows import Rows


class Unfolder:
    def __init__(self, module: Module, library: Library) -> None:
        types = TypeMap(module)
        for struct in module.layout.named_structs():
            struct.padded = types.ends_in_padding(struct)
        self._members = Members(module, library, types)
        self._rows = Rows(module, library)

    def unfold(self, function: Function) -> None:
        self._members.unfold(function)
        self._rows.mark(function)
