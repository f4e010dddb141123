"""Candidates for loop invariants. Each is a form that is hoped to be non-negative; a wrong one costs only time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations

from passes.analysis.memory.cells import Contents
from passes.analysis.symbolic.interfaces import Evaluation
from passes.analysis.symbolic.library_tables import owner_of
from passes.analysis.symbolic.terms.loops import Evolution, Variable
from passes.analysis.symbolic.terms.unknowns import Unknown
from passes.ir.instructions import Branch
from passes.limits import MAX_LEAVES, MAX_LOOP_BRANCHES, MAX_LOOP_VARIABLES
from solver.arithmetic import closure, unwrapped
from solver.formula import Formula, Literal, literals
from solver.linear import ONE, ZERO, Linear, Symbol, constant
from solver.matcher import proves
from solver.symbols import Choice, Modulo, Product, Quotient

MAX_CONSTANT = 1 << 31


class Guesses:
    def __init__(self, evaluator: Evaluation) -> None:
        self._evaluator = evaluator
        self._tests: dict[Evolution, list[Linear]] = {}

    def is_about(self, form: Linear, evolution: Evolution) -> bool:
        """Whether the form changes only through the loop's own variables."""
        for symbol in form.terms:
            if isinstance(symbol, Variable) and symbol.evolution is evolution:
                continue
            if self._evaluator.loops.varies(symbol, evolution.loop) and not (
                isinstance(symbol, Modulo | Quotient | Product)
                and all(self.is_about(p, evolution) for p in symbol.parts())
            ):
                return False
        return True

    def with_companions(self, evolution: Evolution, variables: list[Variable]) -> list[Variable]:
        """The variables, with those that are tested beside them or that their next values come from."""
        found = dict.fromkeys(variables)
        following = [variable.after(latch) for variable in variables for latch in evolution.loop.latches]
        for forms in (self.tests(evolution), following):
            found |= dict.fromkeys(_variables_in(forms, evolution))
        return list(found)[:MAX_LOOP_VARIABLES]

    def about(self, evolution: Evolution, variables: list[Variable]) -> Iterator[Linear]:
        for variable in variables:
            if variable is not evolution.counter:
                yield from self._about_one(variable)
        for test in self.tests(evolution):
            if set(_variables_in([test], evolution)) <= set(variables):
                yield from self._around(test, evolution)
        irregular = [variable for variable in variables if not variable.determined]
        for first, second in combinations(irregular, 2):
            moved = first.form - first.start, second.form - second.start
            yield from _both_signs(moved[0] - moved[1], moved[0] + moved[1])
        if len(irregular) == 2:
            yield from _both_signs(sum((v.form - v.start for v in irregular), -evolution.counter.form))

    def from_goal(self, goal: Linear) -> Iterator[tuple[Evolution, list[Linear]]]:
        found: dict[Evolution, list[Linear]] = {}
        for leaf in leaves(unwrapped(goal)):
            evolutions = {s.evolution: None for s in closure([leaf]) if isinstance(s, Variable)}
            for evolution in evolutions:
                for form in (
                    [leaf] if self.is_about(leaf, evolution) else self._without_others(leaf, evolution)
                ):
                    weights = {abs(c) for symbol, c in form.terms.items() if isinstance(symbol, Variable)}
                    found.setdefault(evolution, []).extend(
                        [form, *(form + weight for weight in sorted(weights))]
                    )
        return iter(found.items())

    def _without_others(self, form: Linear, evolution: Evolution) -> list[Linear]:
        """The form with what else varies in the loop at its worst and at its best."""
        own = Linear({s: c for s, c in form.terms.items() if self.is_about(s.form, evolution)}, form.constant)
        if not any(_variables_in([own], evolution)):
            return []
        return [own + end for end in (form - own).interval() if abs(end) < MAX_CONSTANT]

    def _about_one(self, variable: Variable) -> Iterator[Linear]:
        yield variable.form
        if variable.closed is not None:
            yield from _both_signs(variable.form - variable.closed)
            return
        moved, evolution = variable.form - variable.start, variable.evolution
        yield from _both_signs(moved)
        step = variable.step
        step_is_bounded = step is not None and step.high - step.low < MAX_CONSTANT
        if step and step_is_bounded and not step.exact:
            count = evolution.counter.form
            yield from (moved - count * step.low, count * step.high - moved)
        arms = [leaf for latch in evolution.loop.latches for leaf in leaves(unwrapped(variable.after(latch)))]
        changes = [(arm - variable.form).interval() for arm in arms if arm.terms.get(variable) == 1]
        if changes and not step_is_bounded and (most := max(high for _, high in changes)) < MAX_CONSTANT:
            yield evolution.counter.form * most - moved
        others = [arm.interval() for arm in arms if variable not in arm.terms]
        if others:
            low, high = min(low for low, _ in others), max(high for _, high in others)
            least, most = variable.start.interval()
            yield variable.form - min(low, least if least > -MAX_CONSTANT else low)
            yield -variable.form + max(high, most if most < MAX_CONSTANT - 1 else high)
        if len(arms) == 1 and (amount := self._steady_step(arms[0] - variable.form, evolution)) is not None:
            yield from _both_signs(
                moved - self._evaluator.arithmetic.multiply(amount, evolution.counter.form)
            )

    def _steady_step(self, change: Linear, evolution: Evolution) -> Linear | None:
        """The change, with inner loops' counters at their exit values, if that is the same every time round."""
        evaluator, loop = self._evaluator, evolution.loop
        facts = evaluator.paths.along(loop.latches[0], loop.header).facts
        step = constant(change.constant)
        for symbol, weight in unwrapped(change).terms.items():
            if not evaluator.loops.varies(symbol, loop):
                step = step.plus(symbol.form, weight)
                continue
            if not isinstance(symbol, Variable) or symbol.evolution is evolution:
                return None
            reached = [
                symbol.form - rule.conclusion
                for rule in facts.about.get(symbol, ())
                if rule.conclusion.terms[symbol] == 1
            ]
            steady = [
                form for form in reached if not any(evaluator.loops.varies(s, loop) for s in form.terms)
            ]
            exit_value = steady[0] if steady else constant(facts.range_of(symbol)[0])
            if not proves(facts, exit_value):
                exit_value = evaluator.arithmetic.maximum(exit_value, ZERO)
            step = step.plus(exit_value, weight)
        return step + (unwrapped(change).constant - change.constant)

    def tests(self, evolution: Evolution) -> list[Linear]:
        """What the loop's branches compare with zero, where that is about the loop's variables."""
        if evolution not in self._tests:
            flow, loop = self._evaluator.flow, evolution.loop
            branches = [block for block in loop.blocks if isinstance(block.terminator, Branch)]
            branches.sort(key=lambda b: (all(t in loop.blocks for t in b.terminator.targets), flow.number[b]))
            conditions = self._evaluator.conditions
            formulas = [
                conditions.holds(block.terminator.operands[0], True) for block in branches[:MAX_LOOP_BRANCHES]
            ]
            forms = (each for form in self._compared(formulas) for each in self._variants(form, evolution))
            own = [form for form in forms if any(_variables_in([form], evolution))]
            tests = [*own, *(test for form in own for test in self._of_next_values(form, evolution))]
            self._tests[evolution] = [form for form in dict.fromkeys(tests) if self.is_about(form, evolution)]
        return self._tests[evolution]

    def _variants(self, test: Linear, evolution: Evolution) -> list[Linear]:
        """A choice that was made before the loop is the same limit in every iteration."""
        plain = unwrapped(test)
        return [plain] if self.is_about(plain, evolution) else leaves(plain)

    def _of_next_values(self, test: Linear, evolution: Evolution) -> Iterator[Linear]:
        """A test at the end of one iteration is one of the variable itself in the next."""
        for variable, weight in test.terms.items() if not self.is_about(test, evolution) else ():
            if isinstance(variable, Variable) and variable.evolution is evolution:
                for latch in evolution.loop.latches[:MAX_LEAVES]:
                    for following in leaves(unwrapped(variable.after(latch))):
                        yield test.plus(variable.form - following, weight)

    def _compared(self, formulas: Iterable[Formula]) -> Iterator[Linear]:
        for literal in (literal for formula in formulas for literal in literals(formula)):
            yield literal.form
            for symbol in closure([literal.form]):
                yield from self._behind(symbol)

    def _behind(self, symbol: Symbol) -> Iterator[Linear]:
        """What a flag stands for; and a test of a character is one of its position against the string's end."""
        if (
            isinstance(symbol, Choice)
            and symbol.selector.ways == 2
            and all(not v.terms for v in symbol.values)
        ):
            if isinstance(guard := symbol.selector.guard(0), Literal):
                yield guard.form
        elif isinstance(symbol, Unknown) and owner_of(symbol.value, self._evaluator):
            yield from (form for each in closure(symbol.made_from) for form in self._behind(each))
        elif (
            isinstance(symbol, Unknown) and isinstance(symbol.value, Contents) and not symbol.value.cell.unit
        ) and (found := self._evaluator.strings.terminator_for(symbol.value)) is not None:
            yield found[1] - found[0] - 1

    def _around(self, test: Linear, evolution: Evolution) -> Iterator[Linear]:
        """The bounds that stopping at this test would keep, in either direction."""
        change = self._change(test, evolution)
        for form, moves in ((test, change), (-test - 1, None if change is None else -change)):
            if moves is None or moves < 0:
                yield from (form + slack for slack in dict.fromkeys((0, 1, 2 if moves is None else -moves)))
                yield from (form - 1,) if moves is None else ()

    def _change(self, form: Linear, evolution: Evolution) -> int | None:
        """By how much the form changes each time round, if by a constant."""
        total = 0
        for symbol, weight in form.terms.items():
            if isinstance(symbol, Variable) and symbol.evolution is evolution:
                step = ONE if symbol is evolution.counter else symbol.step.form if symbol.step else None
                if step is None or step.terms:
                    return None
                total += weight * step.constant
            elif self._evaluator.loops.varies(symbol, evolution.loop):
                return None
        return total


def leaves(form: Linear) -> list[Linear]:
    """What the form may be, with its choices made; the first few."""
    found: list[Linear] = []
    pending = [form]
    for _ in range(4 * MAX_LEAVES):
        if not pending or len(found) == MAX_LEAVES:
            break
        current = pending.pop()
        choice = next((symbol for symbol in current.terms if isinstance(symbol, Choice)), None)
        if choice is None:
            found += [] if current in found else [current]
        else:
            pending += [
                unwrapped(choice.selector.on_way(current, way)) for way in range(choice.selector.ways)
            ]
    return [*found, *pending][:MAX_LEAVES] if len(found) != 1 or found[0] != form else found


def _variables_in(forms: list[Linear], evolution: Evolution) -> Iterator[Variable]:
    return (s for s in closure(forms) if isinstance(s, Variable) and s.evolution is evolution)


def _both_signs(*forms: Linear) -> list[Linear]:
    return [signed for form in forms for signed in (form, -form)]
