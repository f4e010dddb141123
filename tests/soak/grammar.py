"""Random statements over a few integers, with accesses among them."""

from soak import accesses
from soak.disguises import disguised, store
from soak.integers import (
    BYTE,
    INT,
    NARROW,
    TYPES,
    UNSIGNED,
    Expression,
    binary,
    cast,
    choice,
    lookup,
    number,
)
from soak.statements import Statement, assignment, branch, leave, loop, sequence, switch
from soak.storage import Buffer, Variable, parameter

EDGES = (127, 128, 255, 256, 257, -128, -129, -256, 32767, 32768, 65535, 65536, 2**31 - 1, -(2**31), 2**30)
LOOP_FORMS = (
    *["for"] * 7,
    "while",
    "while",
    "forever",
    "do",
    "do",
    "goto",
    "computed",
    "longjmp",
    "irreducible",
)


class Writer:
    family = "integers"

    def __init__(self, draft):
        self.draft = draft
        self.constants = [0, 1, -1]
        self.buffers = []
        self.inputs = [parameter(name) for name in "abc"]
        self.variables = [Variable(draft, draft.pick(*TYPES)) for _ in range(draft.between(1, 3))]
        self.limit = binary(draft.pick(*self.inputs), "&", draft.pick(7, 15, 31))
        """Loops run up to it, and sizes are made of it."""
        if draft.chance(0.5):
            draft.prologue += [f"if (c < {draft.pick(0, 0, 1)} || c > {self.constant(5, 40)})", "    return;"]
            self.limit, self.admitted = self.inputs[2], range(1, self.constants[-1] + 1)
        else:
            self.admitted = None

    def constant(self, low=0, high=20):
        self.constants.append(self.draft.between(low, high))
        return number(self.constants[-1])

    def atom(self):
        draft = self.draft
        return draft.pick(*self.variables).read if draft.chance(0.7) else draft.pick(*self.inputs, self.limit)

    def expression(self, depth=2, around=None):
        draft = self.draft
        if depth == 0 or draft.chance(0.2):
            return around or self.atom()
        inner = self.expression(depth - 1, around)
        match draft.between(0, 12):
            case 0 | 1:
                return binary(inner, draft.pick("+", "-"), self.constant(1, 9))
            case 2:
                return binary(
                    inner, draft.pick("+", "-", "+", "-", "*", "&", "|", "^", "%", "/"), self.atom()
                )
            case 3:
                return binary(draft.pick(self.constant(), self.limit), "-", inner)
            case 4:
                return binary(inner, draft.pick("*", "/", "%", "%"), draft.pick(2, 3, 4, 7, 10, -3))
            case 5:
                return binary(inner, draft.pick("&", "&", "|", "^"), draft.pick(1, 3, 7, 12, 15, 128, -4))
            case 6:
                return binary(inner, draft.pick(">>", ">>", "<<"), draft.pick(1, 2, 4, 24, 28, 31))
            case 7 | 8:
                return cast(draft.pick(*TYPES, *NARROW), inner)
            case 9:
                bound = draft.pick(self.constant(), self.atom())
                return choice(binary(inner, draft.pick("<", ">"), bound), inner, bound)
            case 10:
                wide = draft.pick(2**32 - 1, 2**32 - 8, 2**31, 250, 65530, 2**30 + 1)
                return binary(cast(UNSIGNED, inner), draft.pick("+", "*"), wide)
            case 11:
                type, table = draft.pick(INT, *NARROW), draft.name("steps")
                entries = [type.wrap(draft.between(-1, 12)) for _ in range(draft.between(2, 5))]
                listed = ", ".join(map(str, entries))
                draft.top.append(f"static {draft.pick('const ', '')}{type.name} {table}[] = {{{listed}}};")
                return lookup(table, type, entries, inner)
        return binary(inner, "+", self.condition())

    def condition(self):
        draft = self.draft
        other = draft.pick(self.constant(), self.constant(), self.atom())
        test = binary(self.expression(1), draft.pick("<", "<=", ">", ">=", "==", "!="), other)
        return binary(test, draft.pick("&&", "||"), self.condition()) if draft.chance(0.2) else test

    def within(self, value):
        """A guard that keeps the value small, or nearly does."""
        draft = self.draft
        bound = draft.pick(self.constant(2), self.constant(2), self.limit)
        seen = self.expression(1, value) if draft.chance(0.25) else value
        upper = binary(cast(UNSIGNED, seen) if draft.chance(0.2) else seen, draft.pick("<", "<="), bound)
        return binary(binary(value, draft.pick(">=", ">"), 0), "&&", upper) if draft.chance(0.75) else upper

    def assign(self, variable, value):
        draft, type = self.draft, variable.type
        if not variable.addressable or draft.chance(0.55):
            return assignment(variable, value)
        address = f"(&{variable.text})"
        twins = [
            each for each in self.variables if each.type == type and each.addressable and each != variable
        ]
        if twins and draft.chance(0.5):
            twin, test = draft.pick(*twins), binary(draft.pick(*self.inputs), "&", 1)
            line = store(draft, type.name, f"({test} ? {address} : &{twin.text})", value)
            either = assignment(twin, value), assignment(variable, value)
            return Statement([line], lambda state: either[test.value(state)].run(state))
        if draft.chance(0.2):
            shift, byte = 8 * draft.pick(0, 0, type.bits > 8), cast(BYTE, value)
            line = f"((unsigned char *){disguised(draft, type.name, address)})[{shift // 8}] = {byte};"
            old = variable.read.value
            mixed = Expression(
                type, "", lambda state: old(state) & ~(255 << shift) | byte.value(state) << shift
            )
            return assignment(variable, mixed, line)
        return assignment(variable, value, store(draft, type.name, address, value))

    def access(self, around=None):
        draft = self.draft
        scaled = draft.pick(None, None, None, None, self.limit, self.limit, binary(self.limit, "*", 2))
        self.buffers.append(buffer := Buffer(draft, scaled))
        index = self.expression(draft.pick(0, 0, 1, 1, 2), around or draft.pick(*self.variables).read)
        if draft.chance(0.85):
            return accesses.element(draft, buffer, index)
        return accesses.stretch(draft, buffer, *draft.pick((number(0), index), (index, self.limit)))

    def change(self, variable):
        draft = self.draft
        stepped = binary(variable.read, draft.pick("+", "+", "-"), draft.pick(1, 1, 2, 3))
        return self.assign(variable, draft.pick(stepped, stepped, self.constant(), self.expression()))

    def guarded(self, depth, may_break):
        draft, variable = self.draft, self.draft.pick(*self.variables)
        guard = self.within(variable.read)
        between = self.block(depth - 1, may_break, draft.pick(0, 0, 1))
        meddling = [self.change(variable)] if draft.chance(0.4) else []
        rest = sequence(between, *meddling, self.access(variable.read))
        if draft.chance(0.3):
            mend = draft.pick(leave("return"), self.assign(variable, self.constant()))
            return sequence(branch(draft, binary(guard, "==", 0), mend), rest)
        return branch(draft, guard, rest)

    def counted(self, depth):
        draft, form = self.draft, self.draft.pick(*LOOP_FORMS)
        counter = Variable(draft, draft.pick(*TYPES), plain=draft.chance(0.6))
        at, far = counter.read, draft.pick(self.constant(3), self.constant(3), self.limit)
        stride = draft.pick(1, 1, 1, 1, 2, 3)
        match draft.between(0, 8):
            case 0 | 1:
                first, step = far, binary(at, "-", stride)
                test = draft.pick(binary(at, draft.pick(">", ">=", "!="), 0), binary(at, "<=", far))
            case 2:
                first, step, test = number(1), binary(at, draft.pick("*", "<<"), 2), binary(at, "<", far)
            case 3:
                first, step, test = self.atom(), binary(at, draft.pick("/", ">>"), 2), binary(at, ">", 0)
            case 4:
                first, step, test = (
                    number(draft.pick(250, 120, -3)),
                    binary(at, "+", stride),
                    binary(at, "!=", far),
                )
            case _:
                first, step = (
                    draft.pick(number(0), number(0), number(1), self.atom()),
                    binary(at, "+", stride),
                )
                seen = self.expression(1, at) if draft.chance(0.2) else at
                test = binary(seen, draft.pick("<", "<", "<=", "!="), far)
        if draft.chance(0.15):
            test = binary(test, draft.pick("&&", "&&", "||"), self.condition())
        companion = draft.pick(*self.variables)
        self.variables.append(counter)
        parts = [self.block(depth - 1, form == "for", draft.pick(0, 0, 1, 2))]
        parts += [self.access(draft.pick(at, at, companion.read))] if draft.chance(0.8) else []
        parts += [self.change(companion)] if draft.chance(0.5) else []
        draft.random.shuffle(parts)
        repeated = loop(draft, form, test, sequence(*parts), assignment(counter, step), self.condition())
        reset = [assignment(companion, self.constant(0, 3))] if draft.chance(0.6) else []
        after = [self.access(draft.pick(at, companion.read))] if draft.chance(0.35) else []
        return sequence(*reset, assignment(counter, first), repeated, *after)

    def statement(self, depth, may_break):
        draft = self.draft
        match draft.between(0 if depth > 0 else 7, 10):
            case 0 | 1:
                return self.guarded(depth, may_break)
            case 2 | 3 | 4:
                return self.counted(depth)
            case 5:
                arms = [self.block(depth - 1, may_break, 1) for _ in range(draft.between(1, 2))]
                return branch(draft, self.condition(), *arms)
            case 6:
                labels = [*draft.random.sample(range(6), 2), None]
                cases = {label: (self.block(0, False, 1), draft.chance(0.3)) for label in labels}
                variable = draft.pick(*self.variables).read
                cases[labels[1]] = self.access(variable), False
                return switch(variable, cases)
            case 7 if may_break:
                return branch(draft, self.condition(), leave(draft.pick("break", "continue", "return")))
            case 8:
                return branch(draft, self.condition(), self.change(draft.pick(*self.variables)))
        return self.change(draft.pick(*self.variables))

    def block(self, depth, may_break, length):
        return sequence(*(self.statement(depth, may_break) for _ in range(length)))

    def body(self):
        draft = self.draft
        starts = [
            self.assign(variable, self.expression(draft.pick(0, 0, 1, 2), draft.pick(*self.inputs)))
            for variable in self.variables
        ]
        return sequence(*starts, self.block(2, False, draft.pick(1, 1, 2)))

    def random_inputs(self):
        draft = self.draft

        def one():
            near = draft.pick(*self.constants) + draft.between(-1, 1)
            return draft.pick(near, near, near, draft.between(-4, 40), 31, draft.pick(*EDGES), near + 256)

        admitted = self.admitted
        return one(), one(), draft.pick(admitted[-1], draft.pick(*admitted)) if admitted else one()
