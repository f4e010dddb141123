"""What a program does that lets library calls reach further than their arguments. `Library` widens models by it."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from passes.ir.module import Module
from passes.models.model import Format, FormatStyle, Kind, Model
from passes.models.spellings import plain_name

_CUSTOM_STREAMS = frozenset({"fopencookie", "funopen", "funopen2"})
_CUSTOM_FORMATS = frozenset({"register_printf_function", "register_printf_specifier"})
_BSD = re.compile("apple|darwin|bsd|dragonfly")
_UNLIKE_ON_BSD = ("qsort_r", "recvmsg", "sendmsg")
"""With the same types in the IR, they have their arguments in another order, or another struct."""


@dataclass(frozen=True)
class Surroundings:
    names: frozenset[str] = frozenset()
    """The variables and functions that the program has in common with the library."""
    own_streams: bool = False
    """It puts a stream over its own memory or functions, so any call on a stream may reach them."""
    bsd: bool = False

    @classmethod
    def of(cls, module: Module, models: Collection[Model]) -> Surroundings:
        """`models` are those of the module's functions."""
        names = {plain_name(each.name) for each in module.functions.values() if not each.blocks}
        names |= {
            each.name for each in module.variables.values() if each.exported or each.initializer is None
        }
        if (main := module.functions.get("main")) and len(main.arguments) > 2:
            names.add("environ")
        own_streams = not names.isdisjoint(_CUSTOM_STREAMS) or any(map(_opens_stream_on_memory, models))
        return cls(frozenset(names), own_streams, bool(_BSD.search(module.triple)))

    def adapted(self, model: Model) -> Model | None:
        """None if the model does not describe the function in this program."""
        if _prints(model.format) and not self.names.isdisjoint(_CUSTOM_FORMATS):
            return None
        if self.bsd and model.name in _UNLIKE_ON_BSD:
            return None
        on_stream = self.own_streams and (model.standard_streams or _takes_a_handle(model))
        reaches_out = on_stream or not self.names.isdisjoint((*model.shares, *model.hooks))
        return replace(model, synchronizes=True) if reaches_out else model


def _opens_stream_on_memory(model: Model) -> bool:
    kept_and_written = any(each.position in model.keeps for each in model.writes)
    return kept_and_written and model.returns_static and model.returns_into is None


def _prints(format: Format | None) -> bool:
    return format is not None and format.style is FormatStyle.PRINT


def _takes_a_handle(model: Model) -> bool:
    described = {each.position for each in (*model.reads, *model.writes)} | {model.frees}
    return any(kind is Kind.POINTER and at not in described for at, kind in enumerate(model.parameters))
