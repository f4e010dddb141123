"""Finds the model for a call: the user's if there is one, else libc's."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from passes.ir.instructions import Call
from passes.ir.module import Function, Module
from passes.ir.types import IntType, OpaqueType, PointerType, Type
from passes.models.catalog import (
    POINTER_VARIANT,
    Entry,
    built_in,
    built_in_fortified,
    read_contracts,
    read_file,
)
from passes.models.constants import certainly_holds
from passes.models.contracts import Contract
from passes.models.errors import ModelError
from passes.models.model import Expression, Model, Operation, Operator, Parameter
from passes.models.prototype import Prototype
from passes.models.spellings import fortified_name, intrinsic_names, plain_name, source_name
from passes.models.surroundings import Surroundings

__all__ = ["Library", "ModelError"]


class Library:
    def __init__(self, user_entries: Mapping[str, Entry], contracts: Sequence[Contract] = ()) -> None:
        self._user_entries = user_entries
        self.contracts = contracts
        """The user's, in the order of their files."""
        self._surroundings = Surroundings()
        self.shared_variables: frozenset[str] = frozenset()
        """The variables that the modelled functions of the noticed module may change by name."""
        self._entries: dict[Function, Entry | None] = {}
        self._fitting: dict[tuple[Function, Type, tuple[Type, ...], int | None], Model | None] = {}

    @classmethod
    def load(cls, user_files: Iterable[str | os.PathLike[str]] = ()) -> Library:
        """A later file overrides an earlier one, and any file overrides libc. Raises `ModelError`."""
        entries: dict[str, Entry] = {}
        contracts: list[Contract] = []
        for file in map(Path, user_files):
            entries |= read_file(file, entries)
            contracts += read_contracts(file)
        return cls(entries, contracts)

    @cached_property
    def fingerprint(self) -> str:
        """Changes when the meaning of the user's models does."""
        import hashlib

        described = [(name, e.prototype, e.model, e.cases) for name, e in sorted(self._user_entries.items())]
        return hashlib.sha256(repr([*described, *self.contracts]).encode()).hexdigest()

    def notice(self, module: Module) -> None:
        """Fits the models to the program that will call them. See `Surroundings`."""
        models = [model for model in map(self.for_function, module.functions.values()) if model]
        self.shared_variables = frozenset(name for model in models for name in model.shares)
        self._surroundings = Surroundings.of(module, models)
        self._fitting.clear()

    def lookup(self, call: Call) -> Model | None:
        """The model of a direct call whose arguments and result fit its prototype."""
        callee = call.operands[0]
        return self.for_function(callee, call) if isinstance(callee, Function) else None

    def for_function(self, function: Function, call: Call | None = None) -> Model | None:
        """The model of a function, if it fits `call`, which may be indirect, or else its declaration."""
        try:
            entry = self._entries[function]
        except KeyError:
            entry = self._entries[function] = self._find(function)
        if entry is None:
            return None
        if call is None:
            return self._fit(entry, function, function.return_type, [a.type for a in function.arguments])
        if any(position < len(entry.model.parameters) for position, _ in call.by_value):
            return None
        types = [argument.type for argument in call.operands[1:]]
        model = self._fit(entry, function, call.type, types)
        for number, case in enumerate(entry.cases if model else ()):
            if certainly_holds(case.when, case.model.parameters, call.arguments):
                return self._fit(entry, function, call.type, types, number)
        return model

    def prototype(self, function: Function) -> Prototype:
        """Of a function that has a model."""
        entry = self._entries.get(function) or self._find(function)
        assert entry is not None
        return entry.prototype

    def allocated_size(self, call: Call) -> Expression | None:
        """The bytes behind the call's result, by its model or by an `alloc_size` attribute.

        Unlike `Model.allocates`, this says neither that the memory is fresh nor what else the call does.
        """
        if model := self.lookup(call):
            if model.allocates is not None:
                return model.allocates
            if model.extent is not None and model.extent.start == 0:
                return model.extent.end
        if isinstance(call.callee, Function) and call.callee.blocks and model is None:
            return None
        match call.allocation_size:
            case (size,):
                return Parameter(size)
            case (count, size):
                return Operation(Operator.MUL, Parameter(count), Parameter(size))
        return None

    def _fit(
        self, entry: Entry, function: Function, result: Type, arguments: list[Type], case: int | None = None
    ) -> Model | None:
        key = (function, result, tuple(arguments), case)
        if key not in self._fitting:
            # Only a format says what happens to a pointer that is passed through `...`.
            unexplained = [] if entry.model.format else arguments[len(entry.model.parameters) :]
            fits = entry.prototype.fits(result, arguments, function.type.size) and all(
                isinstance(type, IntType | OpaqueType) for type in unexplained
            )
            model = entry.model if case is None else entry.cases[case].model
            adapted = model if function.name.startswith("llvm.") else self._surroundings.adapted(model)
            self._fitting[key] = adapted if fits else None
        return self._fitting[key]

    def _find(self, function: Function) -> Entry | None:
        if function.name.startswith("llvm."):
            return next(filter(None, map(built_in, intrinsic_names(function.name))), None)
        symbol = source_name(function.name)
        name = plain_name(symbol.removesuffix(".inline"))
        if entry := self._user_entries.get(symbol) or self._user_entries.get(name):
            return entry
        if function.blocks:
            entry = built_in(name)
            return entry if entry and is_fortify_wrapper(function, name) else None
        if isinstance(function.return_type, PointerType) and (entry := built_in(name + POINTER_VARIANT)):
            return entry
        guarded = fortified_name(name)
        return built_in(name) or (built_in_fortified(guarded) if guarded else None)


def is_fortify_wrapper(function: Function, name: str) -> bool:
    """Whether this body is what libc's headers put in place of `name` under `_FORTIFY_SOURCE`."""
    checked = (f"__{name}_chk", f"__v{name}_chk")
    return source_name(function.name).endswith(".inline") or any(
        isinstance(instruction, Call) and plain_name(instruction.callee.name) in checked
        for instruction in function.instructions()
    )
