"""A key for each task that covers all it can read, so that what it found can be used again after an edit elsewhere.

A task reads its function, the callees that it follows or surveys, and what the contracts, the plan and the call graph
say of the things that those mention, and the ranges of their phis. Whatever else the search comes to ask of the
program must be added here.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache

from passes.analysis.addresses import selected_member
from passes.analysis.contracts.infer import Contracts
from passes.analysis.contracts.spans import Behind, Holder, Member
from passes.analysis.fingerprints import Body, Fingerprints, Part
from passes.analysis.markers import Check
from passes.checks.paths.hunt import Means
from passes.checks.paths.portable import Addresses
from passes.checks.paths.search import Task
from passes.ir.instructions import Call, GetElementPointer, Instruction, Phi
from passes.ir.module import Function
from passes.ir.values import Argument, GlobalVariable
from passes.models.formats import Sizes

Home = Member | GlobalVariable | Argument
"""What a fact about a holder is counted with."""


class Keys:
    def __init__(self, means: Means, addresses: Addresses, effort: int) -> None:
        self._means = means
        self._addresses = addresses
        program = self._program = means.program
        self._plan = means.plan
        self._prints = Fingerprints(program.module, self._about)
        self._effects = means.walker.reader.effects
        self._facts = _facts_by_home(program.contracts)
        self._holder_name = cache(self._prints.of_names)
        self._summary = cache(self._summary_of)
        self._aims = cache(lambda function: set(self._plan.aims(function)))
        layout = program.module.layout
        self._setting = (
            effort,
            program.module.whole_program,
            layout.description,
            layout.triple,
            Sizes.of(program.module),
        )

    def of(self, task: Task) -> str:
        program = self._program
        function, named = program.module.functions[task.function], program.module.functions
        callers = sorted({call.block.function.name for call in program.calls.callers[function]})
        bodies = [Body(function), *(Body(named[each]) for lead in task.given for each in lead.passed)]
        return self._prints.of(
            (
                self._setting,
                bodies,
                callers,
                program.oracle.has_unseen_callers(function),
                task._replace(given=()),
                self._addresses.portable(task.given),
                self._stored(task, bodies) if task.after_writers else None,
            )
        )

    def _stored(self, task: Task, bodies: list[Body]) -> object:
        named, parts = self._program.module.functions, self._prints.parts_in(bodies)
        readers = [named[task.function], *(named[each.function] for each in task.given)]
        holders = (
            each
            for each in self._plan.indexes
            if (each.parameter.function if isinstance(each, Behind) else each) in parts
        )
        return [
            (holder, [self._means.stored.of(holder, each) for each in readers])
            for holder in sorted(holders, key=self._holder_name)
        ]

    def _about(self, subject: Part | Argument | Instruction) -> object:
        if isinstance(subject, Instruction):
            return self._about_instruction(subject)
        if isinstance(subject, Body):
            return self._plan.faces_input(subject.function), self._plan.may_read(subject.function)
        if isinstance(subject, Home):
            label = self._program.contracts.labels.of(subject)
            is_outside = subject in self._means.walker.reader.outside_strings
            return self._facts.get(subject), label, bool(self._effects.bit(subject)), is_outside
        return None

    def _about_instruction(self, instruction: Instruction) -> object:
        if type(instruction) is GetElementPointer:
            return (member := selected_member(instruction)) and Member(*member)
        if type(instruction) is Check:
            return self._plan.targets.get(instruction.site)
        if type(instruction) is Phi:
            ranges = self._program.ranges
            return ranges.certain.get(instruction), ranges.trusted.get(instruction)
        return self._about_call(instruction) if type(instruction) is Call else None

    def _summary_of(self, bits: int) -> str:
        return self._prints.of_names(" ".join(sorted(map(self._holder_name, self._effects.holders(bits)))))

    def _about_call(self, call: Call) -> object:
        program, targets, effect = self._program, self._program.oracle.targets(call), self._effects.of(call)
        followed, surveyed = self._plan.followed(call), self._means.suppliers.surveyed(call)
        is_direct = isinstance(call.callee, Function)
        return (
            program.library.lookup(call),
            targets,
            None if is_direct else [program.library.for_function(each, call) for each in targets.functions],
            None if is_direct else program.names.expression(call.callee),
            self._plan.callee(call),
            followed and Body(followed),
            surveyed and Body(surveyed),
            call in self._means.asides.of(call.block.function),
            call in self._aims(call.block.function),
            self._summary(effect.reads),
            self._summary(effect.writes),
            effect.is_unseen,
        )


def _facts_by_home(contracts: Contracts) -> dict[Home, list[object]]:
    """Every entry of every table that the contracts offer, so that a new table counts without being named here.

    One that pairs two holders counts for both, since it may be looked up from either side.
    """
    tables = {name: getattr(contracts, name) for name in dir(contracts) if name[0] != "_"}
    facts: dict[Home, list[object]] = defaultdict(list)
    for name, table in (tables | vars(contracts.usage)).items():
        for key, value in table.items() if isinstance(table, dict) else ():
            for holder in (*key, value) if type(key) is tuple else (key, value):
                if isinstance(holder, Holder):
                    facts[_home(holder)].append((name, key, value))
    return facts


def _home(holder: Holder) -> Home:
    return holder.parameter if isinstance(holder, Behind) else holder
