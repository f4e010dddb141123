"""The bottom-up phase: builds each function's graph after those of its callees, then resolves indirect calls."""

from __future__ import annotations

from passes.analysis.alias.binding import bind, catch_up, close, interface
from passes.analysis.alias.conflicts import settle_conflicts
from passes.analysis.alias.externals import call_model, call_unknown, defer_call
from passes.analysis.alias.local import build_local
from passes.analysis.alias.nodes import Cell, region, resolve
from passes.analysis.alias.state import CallFacts, Component, PendingCall, State, pointer_offsets
from passes.analysis.constants import pointers_in
from passes.analysis.graph import components
from passes.analysis.linkage import open_functions, open_variables
from passes.ir.instructions import Call
from passes.ir.module import Function
from passes.ir.values import Undefined, Value


def build_graph(state: State) -> dict[Function, None]:
    """Returns the functions that unseen code may call."""
    _initialise_globals(state)
    callees = {function: _direct_callees(function) for function in state.module.definitions()}
    for functions in components(callees, callees.__getitem__):
        component, first_node = Component(functions), len(state.graph.nodes)
        state.components |= dict.fromkeys(functions, component)
        for call in [call for function in functions for call in build_local(function, state)]:
            _call(call, state)
        # Callers copy the graph as it is then.
        settle_conflicts(state.graph, state.word, first_node)
        close(component, state.graph.nodes[first_node:], state)
    entered: dict[Function, None] = {}
    entering, changes = open_functions(state.module, state.library), -1
    while changes != state.graph.changes or entering:
        changes = state.graph.changes
        for function in entering:
            entered[function] = None
            outside = [state.outside] * len(function.arguments)
            bind(function, None, interface(function, outside, state.outside, state), state)
        settle_conflicts(state.graph, state.word)
        for component in dict.fromkeys(state.components.values()):
            for binding in component.bindings:
                catch_up(binding, state)
        _forget_spoilt_targets(state)
        for pending in state.pending_calls:
            _resolve_call(pending, state)
        escaped = state.allocations(state.graph.outside.sites & state.function_sites)
        entering = [
            each for each in escaped if isinstance(each, Function) and each.blocks and each not in entered
        ]
    return entered


def _forget_spoilt_targets(state: State) -> None:
    """A function pointer that a constant may have overwritten can lead to any code."""
    spoilt = [
        target
        for node in state.graph.nodes
        if node.spoilt
        for at, target in node.links.items()
        if region((node, at), state.word)[1] & node.spoilt and resolve(target)[0].sites & state.function_sites
    ]
    for target in spoilt:
        state.graph.escape(target)


def _direct_callees(function: Function) -> list[Function]:
    callees = (each.operands[0] for each in function.instructions() if type(each) is Call)
    return list(dict.fromkeys(each for each in callees if isinstance(each, Function) and each.blocks))


def _initialise_globals(state: State) -> None:
    for variable in state.module.variables.values():
        for offset, part in pointers_in(variable.initializer) if variable.initializer else ():
            if (target := state.cell(part)) and (start := state.cell(variable)):
                state.stores.append(((start[0], start[1] + offset), part))
                state.graph.unify(state.graph.link(state.stores[-1][0]), target)
            elif not isinstance(part, Undefined) and (start := state.cell(variable)):
                state.mark_raw((start[0], start[1] + offset), part.type.store_size)
    for variable in open_variables(state.module, state.library):
        state.escape(variable)


def _call(call: Call, state: State) -> None:
    state.calls[call] = CallFacts()
    if isinstance(call.callee, Function):
        _call_function(call, call.callee, state)
    else:
        pointer = state.cell(call.callee) or state.graph.fresh()
        defer_call(PendingCall(call, pointer, list(map(state.cell, call.arguments)), state.cell(call)), state)


def _call_function(call: Call, callee: Function, state: State) -> None:
    facts = state.calls[call]
    facts.targets[callee] = None
    model = state.library.for_function(callee, call)
    if model:
        call_model(call, model, state)
    elif not callee.blocks or callee.replaceable:
        call_unknown(call, callee, state)
    if not callee.blocks:
        return
    arguments = [_passed(each, position, callee, state) for position, each in enumerate(call.arguments)]
    pairs = interface(callee, arguments, state.cell(call), state)
    if call.callee is callee and state.components[callee] is state.components[call.block.function]:
        facts.recursive = True
        for own, theirs in pairs:
            state.graph.unify(own, theirs)
    else:
        facts.bindings.append(bind(callee, call, pairs, state))


def _passed(argument: Value, position: int, callee: Function, state: State) -> Cell | None:
    taken = callee.arguments[position].type if position < len(callee.arguments) else argument.type
    return (
        state.outside
        if pointer_offsets(taken) and not pointer_offsets(argument.type)
        else state.cell(argument)
    )


def _resolve_call(pending: PendingCall, state: State) -> None:
    call, node = pending.call, resolve(pending.pointer)[0]
    facts = state.calls[call]
    if node is state.graph.outside:
        # A function that has escaped is analysed for any caller, so it needs no binding here.
        facts.unknown = True
        for cell in filter(None, (*pending.arguments, pending.result)):
            state.graph.escape(cell)
        return
    found = node.sites & state.function_sites & ~pending.bound
    pending.bound |= found
    state.graph.changes += bool(found)
    for callee in state.allocations(found):
        assert isinstance(callee, Function)
        if not pending.is_callback:
            _call_function(call, callee, state)
        elif callee.blocks:
            facts.targets[callee] = None
            missing = [state.outside] * (len(callee.arguments) - len(pending.arguments))
            pairs = interface(
                callee, [*pending.arguments, *missing][: len(callee.arguments)], pending.result, state
            )
            facts.bindings.append(bind(callee, call, pairs, state))
        else:
            state.graph.escape(pending.pointer)
