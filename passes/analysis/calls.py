"""Who calls whom, with indirect calls and library callbacks resolved by the alias oracle."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from passes.analysis.addresses import globals_in
from passes.analysis.alias.oracle import AliasOracle
from passes.analysis.effects import acquires
from passes.analysis.graph import components, reachable
from passes.analysis.linkage import address_taken
from passes.ir.instructions import Call, Unreachable
from passes.ir.module import Function, Module
from passes.ir.types import VOID, Type
from passes.ir.values import OpaqueConstant, Value
from passes.models.library import Library

MAX_VALIDATOR_BLOCKS = 12
_EXITS = ("exit", "quick_exit", "err", "errx", "verr", "verrx", "error", "error_at_line")
_THREAD_EXITS = ("pthread_exit", "thrd_exit")
_EXIT_HOOKS = ("atexit", "at_quick_exit", "on_exit", "__cxa_atexit")

Signature = tuple[Type, ...]


class CallGraph:
    def __init__(self, module: Module, oracle: AliasOracle, library: Library) -> None:
        self._oracle = oracle
        self._library = library
        definitions = module.definitions()
        self.callers: dict[Function, list[Call]] = {function: [] for function in definitions}
        self.callees: dict[Function, list[Function]] = {}
        """Definitions only."""
        self._declared: dict[Function, list[Call]] = {}
        self._open_calls: dict[Signature, list[Call]] = {}
        """The calls through a pointer that may come from unseen code."""
        self._handed_out: dict[Signature, list[Function]] = {}
        """The functions to which such a pointer may lead back."""
        self._leaving: set[Function] = set()
        self._open: dict[Call, Signature] = {}
        for function in definitions:
            callees: dict[Function, None] = {}
            for call in function.instructions():
                if type(call) is Call:
                    targets = oracle.targets(call)
                    if (
                        targets.outside
                        and not isinstance(call.callee, Function)
                        and not self.is_assembly(call)
                    ):
                        self._open[call] = signature = _signature(call.type, call.arguments)
                        self._open_calls.setdefault(signature, []).append(call)
                    if self.leaves_sight(call):
                        self._leaving.add(function)
                    for callee in targets.functions:
                        if callee.blocks:
                            self.callers[callee].append(call)
                            callees[callee] = None
                        else:
                            self._declared.setdefault(callee, []).append(call)
            self.callees[function] = list(callees)
        self._leaving.update(each for each in definitions if any(map(acquires, each.instructions())))
        self._taken = {
            each: [signature for signature in self._open_calls if _accepts(each, signature)]
            for each in (address_taken(module) if self._leaving else ())
            if not each.blocks or oracle.has_unseen_callers(each)
        }
        started = (each for each, calls in self.callers.items() if any(map(self._defers, calls)))
        self.callbacks = [each for each in dict.fromkeys([*self._taken, *started]) if each.blocks]
        """The definitions whose address unseen code may have, and those that run as threads or handlers."""
        for function, signatures in self._taken.items():
            for signature in signatures:
                if signature[0] in (function.return_type, VOID):
                    self._handed_out.setdefault(signature, []).append(function)
        destructors = module.variables.get("llvm.global_dtors")
        handlers = [
            *globals_in(destructors and destructors.initializer),
            *(each for call in self._calls_of(_EXIT_HOOKS) for each in oracle.targets(call).functions),
        ]
        self._at_exit = [each for each in handlers if isinstance(each, Function) and each.blocks]
        self._exits = set(self._calls_of(_EXITS))
        self._exiting = {call.block.function for call in self._exits}

    def _calls_of(self, names: tuple[str, ...]) -> list[Call]:
        return [call for each, calls in self._declared.items() if each.name in names for call in calls]

    def _defers(self, call: Call) -> bool:
        model = self._library.lookup(call)
        return bool(model and model.callback and model.callback.deferred)

    def possible_callers(self, function: Function) -> list[Call]:
        """The calls through a pointer of unknown origin whose arguments fit, once unseen code may have its address.

        To the oracle they are unseen code. But what they pass is in sight, so it is not to be taken on trust.
        """
        return [call for signature in self._taken.get(function, ()) for call in self._open_calls[signature]]

    def possible_callees(self, call: Call) -> list[Function]:
        return self._handed_out.get(self._open[call], []) if call in self._open else []

    def leaves_sight(self, call: Call) -> bool:
        """Whether it may run unseen code, or a part of the library that may call any of the `callbacks`."""
        targets = self._oracle.targets(call)
        for callee in targets.functions:
            if model := self._library.for_function(callee, call):
                if model.synchronizes:
                    return True
            elif not callee.blocks and callee.writes_memory and not callee.name.startswith("llvm."):
                return True
        return targets.outside and not self.is_assembly(call)

    def may_run(self, function: Function) -> list[Function]:
        """The definitions that it calls, and those that unseen code or `exit` may call meanwhile."""
        return [
            *self.callees[function],
            *(self.callbacks if function in self._leaving else ()),
            *(self._at_exit if function in self._exiting else ()),
        ]

    def run_by(self, call: Call) -> list[Function]:
        """As `may_run`, for one call."""
        called = [each for each in self._oracle.targets(call).functions if each.blocks]
        called += self._at_exit if call in self._exits else []
        return [*called, *self.callbacks] if self.callbacks and self.leaves_sight(call) else called

    @cached_property
    def jumping(self) -> dict[Function, None]:
        """The functions that may leave by `longjmp` or by ending their thread, the library's included."""
        jumps = [each for each in self._declared if "longjmp" in each.name or each.name in _THREAD_EXITS]
        return reachable(
            jumps,
            lambda each: (call.block.function for call in self._declared.get(each) or self.callers[each]),
        )

    def of_declared(self, *prefixes: str) -> list[Call]:
        """The calls of the functions without a body whose names start so."""
        return [
            call for each, calls in self._declared.items() if each.name.startswith(prefixes) for call in calls
        ]

    @staticmethod
    def is_assembly(call: Call) -> bool:
        return isinstance(call.callee, OpaqueConstant) and call.callee.text.startswith("asm ")

    @cached_property
    def cycles(self) -> dict[Function, list[Function]]:
        """For each function, those that it may call and be called by, with itself."""
        groups = components(self.callees, self.callees.__getitem__)
        return {function: group for group in groups for function in group}

    @cached_property
    def stopping(self) -> dict[Function, None]:
        """Small functions that may end the program, themselves or through other such, but may also return."""
        small = {
            each: None
            for each in self.callees
            if len(each.blocks) <= MAX_VALIDATOR_BLOCKS and not each.never_returns
        }
        direct = [
            each for each in small if any(type(block.terminator) is Unreachable for block in each.blocks)
        ]

        def passing_on(function: Function) -> Iterator[Function]:
            callers = (call.block.function for call in self.callers[function])
            return (each for each in callers if each in small and each.return_type is VOID)

        return reachable(direct, passing_on)


def _signature(result: Type, arguments: Sequence[Value]) -> Signature:
    return result, *(each.type for each in arguments)


def _accepts(function: Function, signature: Signature) -> bool:
    """Whatever it returns: a cast that only changes the result still passes the arguments."""
    own = _signature(signature[0], function.arguments)
    return own == (signature[: len(own)] if function.variadic else signature)
