"""Says what a fault means, in the terms of the source."""

from __future__ import annotations

from passes.analysis.addresses import root_of
from passes.analysis.naming import function_name
from passes.checks.heap.drawing import witness
from passes.checks.heap.evidence import cause_time
from passes.checks.heap.faults import Fault, FaultKind, Use
from passes.checks.heap.shapes.data import Null, Pointer
from passes.checks.heap.shapes.nodes import Life, Storage
from passes.checks.heap.shapes.path import Happening
from passes.checks.heap.trace import Trace
from passes.checks.heap.world import World
from passes.findings import Finding, Verdict
from passes.ir.instructions import Call, Return
from passes.ir.module import Function


def describe(fault: Fault, world: World) -> Finding:
    trace, at = Trace(fault, world), fault.state.frame.instruction
    if fault.kind is FaultKind.LEAK:
        assert isinstance(fault.operand, Call)
        at, (message, label) = fault.operand, _leak(fault, fault.operand, world, trace)
    else:
        message, label = _misuse(fault, world, trace)
    location = world.module.debug.location(at)
    return Finding(
        fault.kind.value, _level(fault), location, message, label, trace.notes(), shape=witness(fault, world)
    )


def _level(fault: Fault) -> Verdict:
    """An error needs no allocation or search to fail, and follows from its cause with no turn that could avoid it."""
    cause = cause_time(fault)
    is_not_found = type(fault.datum) is Null and type(fault.datum.cause) is Call
    is_certain = not is_not_found and not any(
        event.what is Happening.FAILED or (event.what is Happening.CHOSE and event.time >= cause - 1)
        for event in fault.state.path.events()
    )
    return (
        Verdict.ERROR
        if is_certain and fault.kind is not FaultKind.LEAK and not fault.untested
        else Verdict.WARNING
    )


def _leak(fault: Fault, site: Call, world: World, trace: Trace) -> tuple[str, str]:
    state, variable = fault.state, world.module.debug.variable(site)
    assert type(fault.datum) is Pointer
    kept = state.reached(state.roots())
    lost = [state.nodes[number] for number in state.reached([fault.datum.node]) if number not in kept]
    held = sum(node.storage is Storage.HEAP and node.life is not Life.ENDED for node in lost) - 1
    also = f", with {held} more block{'s' * (held > 1)} that it holds" if held > 0 else ""
    what = f"'{variable.text('name')}'" if variable else "memory"
    return (
        f"{what} from {world.program.names.callee(site)}() is never freed",
        f"lost in {trace.function(trace.end)}{also}",
    )


def _misuse(fault: Fault, world: World, trace: Trace) -> tuple[str, str]:
    spelled = world.program.names.expression(root_of(fault.operand)) if fault.operand else None
    name = f"'{spelled}'" if spelled and spelled != "NULL" else None
    subject, action = name or "it", _action(fault, name or "a pointer")
    if fault.kind is FaultKind.DOUBLE_FREE:
        return f"{name or 'a block'} is freed twice", "freed again here"
    if fault.kind is FaultKind.USE_AFTER_FREE:
        return f"{action} after it was freed", f"{subject} points at freed memory"
    if fault.kind is FaultKind.UNINITIALISED:
        return f"{action}{', which' if name else ' that'} has no value", "never set on this path"
    if fault.kind is FaultKind.DANGLING:
        assert type(fault.datum) is Pointer
        site = fault.state.nodes[fault.datum.node].site
        local = f"{trace.local(site)} of {trace.function(site)}"
        if fault.use is Use.RETURN:
            return f"returns a pointer to {local}", "it ends with this return"
        if type(fault.state.nodes[fault.datum.node].ended_by) is not Return:
            return f"{action} after its target's block has ended", f"{subject} points at {local}"
        return f"{action} into a dead stack frame", f"{subject} points at {local}, which has returned"
    if isinstance(fault.untested, Call):
        return (
            f"{action}, the unchecked result of {world.program.names.callee(fault.untested)}()",
            "null if the allocation fails",
        )
    return f"{action}, which is null" if name else _action(fault, "a null pointer"), f"{subject} is null"


def _action(fault: Fault, name: str) -> str:
    use, at = fault.use, fault.state.frame.instruction
    if use is Use.COMPARE:
        return f"comparison of {name}"
    if use is Use.CALL or not isinstance(at, Call) or at.callee.name.startswith("llvm."):
        return f"{use} through {name}"
    callee = f"{function_name(at)}()" if isinstance(at.callee, Function) else "a function"
    return f"{callee} is given {name}" if use in (Use.PASS, Use.FREE) else f"{callee} {use}s through {name}"
