"""Programs of several functions that share a struct with a buffer, its length and cursors into it."""

from soak import accesses
from soak.grammar import Writer
from soak.integers import INT, TYPES, binary, number
from soak.statements import Statement, assignment, branch, loop, sequence
from soak.storage import Buffer, Field, Variable


class ObjectWriter(Writer):
    family = "objects"

    def __init__(self, draft):
        super().__init__(draft)
        self._struct = f"struct {draft.name('object')}"
        self._first_length = self.limit if draft.chance(0.7) else self.constant(3, 12)
        self._data = Buffer(draft, self.limit if self._first_length is self.limit else None)
        self._data.holder = "s->data"
        self._length = Field(draft.pick(*TYPES), "s->length")
        self._cursors = [Field(draft.pick(*TYPES), draft.pick("s->at", "s->at", draft.name("at")))]
        self._cursors += [Field(self._cursors[0].type, "s->other")] * draft.chance(0.4)
        self._operations = []
        members = [f"{self._data.element} *data;"]
        for field in self._length, *self._cursors:
            if field.text.startswith("s->"):
                members.append(f"{field.type.name} {field.text[3:]};")
            else:
                draft.top.append(f"static {field.type.name} {field.text};")
        draft.random.shuffle(members)
        draft.top.append(f"{self._struct} {{ {' '.join(members)} }};")
        shared = draft.name("the")
        draft.top.append(f"static {self._struct} {shared};")
        place = draft.pick(f"&{shared}", f"&({self._struct}){{0}}", "calloc(1, sizeof *s)")
        draft.prologue.append(f"{self._struct} *s = {place};")
        self.buffers.append(self._data)

    def access(self, around=None):
        draft = self.draft
        if draft.chance(0.15):
            return super().access(around)
        index = self.expression(draft.pick(0, 0, 0, 1), around or draft.pick(*self._cursors).read)
        return accesses.element(draft, self._data, index)

    def _upkeep(self):
        """What keeps a cursor inside the buffer, or nearly does."""
        draft, cursor, length = self.draft, self.draft.pick(*self._cursors), self._length.read
        at, step = cursor.read, draft.pick(1, 1, 1, 2)
        forward = self.assign(cursor, binary(at, "+", step))
        match draft.between(0, 6):
            case 0:
                return branch(
                    draft, binary(at, draft.pick("<", "<=", "!="), length), sequence(self.access(at), forward)
                )
            case 1:
                back = self.assign(cursor, binary(at, "-", step))
                return branch(
                    draft, binary(at, draft.pick(">", ">=", "!="), 0), sequence(back, self.access(at))
                )
            case 2:
                return sequence(
                    self.access(at), self.assign(cursor, binary(binary(at, "+", step), "%", length))
                )
            case 3:
                wrap = branch(
                    draft, binary(at, draft.pick(">=", ">", "=="), length), self.assign(cursor, number(0))
                )
                return sequence(self.access(at), forward, wrap)
            case 4:
                wanted = draft.pick(*self.inputs)
                return branch(draft, self.within(wanted), self.assign(cursor, wanted))
            case 5:
                return self.change(draft.pick(self._length, cursor))
        return self.access(at)

    def _define(self):
        """A function of the shared state. Gives a maker of calls to it."""
        draft, name = self.draft, self.draft.name("operation")
        outer = draft.prologue, self.variables, self.limit
        draft.prologue, self.limit = [], self._length.read
        self.variables = [*self._cursors]
        own, argument = Variable(draft, draft.pick(*TYPES)), draft.pick(*self.inputs)
        self.variables.append(own)
        parts = [
            self._upkeep() if draft.chance(0.65) else self.statement(1, False)
            for _ in range(draft.pick(1, 1, 2))
        ]
        parts += [draft.pick(*self._operations)()] if self._operations and draft.chance(0.3) else []
        draft.random.shuffle(parts)
        steps = [assignment(own, argument), *parts]
        head = f"{draft.pick('static ', 'static ', '')}void {name}({self._struct} *s, int a, int b, int c)"
        body = sequence(*steps)
        draft.subroutines.append((head, draft.prologue, body.lines))
        draft.prologue, self.variables, self.limit = outer
        return lambda: self._call(name, body)

    def _call(self, name, body):
        draft = self.draft
        first = draft.pick(self.inputs[0], self.inputs[0], self.constant(), self.atom())
        if draft.chance(0.2):
            hook = draft.local("hook")
            draft.prologue.append(f"__typeof__({name}) *{hook} = {name};")
            name = hook

        def run(state):
            outer, state["a"] = state["a"], INT.wrap(first.value(state))
            body.run(state)
            state["a"] = outer

        return Statement([f"{name}(s, {first}, b, c);"], run)

    def body(self):
        draft = self.draft
        steps = [self.assign(self._length, self._first_length)]
        steps += [
            assignment(each, number(draft.pick(0, 0, 1))) for each in self._cursors if draft.chance(0.5)
        ]
        for _ in range(draft.between(1, 3)):
            self._operations.append(self._define())
        self.variables += self._cursors
        for make_call in [*self._operations, *draft.random.choices(self._operations, k=draft.between(0, 2))]:
            steps.append(make_call())
            if draft.chance(0.45):
                counter = Variable(draft, INT, plain=True)
                test = binary(counter.read, "<", binary(self.inputs[1], "&", 63))
                step = assignment(counter, binary(counter.read, "+", 1))
                steps.append(loop(draft, "for", test, steps.pop(), step))
            steps += [self._upkeep()] if draft.chance(0.2) else []
        return sequence(*steps)
