"""Programs whose indices come from what arrays hold: the lengths of strings, and tables of integers."""

from soak.disguises import disguised, store
from soak.grammar import Writer
from soak.integers import (
    BYTE,
    INT,
    LONG,
    NARROW,
    SIZE,
    UNSIGNED,
    BadRunError,
    Expression,
    binary,
    cast,
    number,
)
from soak.statements import Statement, assignment, loop, sequence
from soak.storage import Buffer, Variable

ROOM = 48
"""Of each array here. Only the buffers that their contents index are cut to fit."""


class Array:
    def __init__(self, draft, type, initial):
        """`initial` is a list of values; the other elements are zero."""
        self._draft, self.type = draft, type
        name = self.name = draft.name("held")
        listed = f"{{{', '.join(map(str, initial or [0]))}}}"
        if type.name == "char":
            listed = f'"{bytes(initial).decode()}"'
        match draft.between(0, 5):
            case 0:
                draft.top.append(f"static {type.name} {name}[{ROOM}] = {listed};")
            case 1:
                draft.prologue.append(
                    f"struct {{ int n; {type.name} at[{ROOM}]; int m; }} {name} = {{1, {listed}}};"
                )
                self.name += ".at"
            case 2:
                draft.prologue.append(f"{type.name} *{name} = calloc({ROOM}, sizeof *{name});")
                draft.prologue += [f"{name}[{at}] = {value};" for at, value in enumerate(initial)]
            case _:
                draft.prologue.append(f"{type.name} {name}[{ROOM}] = {listed};")
        self._initial = [*initial, *[0] * (ROOM - len(initial))]

    def spelling(self):
        return disguised(self._draft, self.type.name, self.name) if self._draft.chance(0.2) else self.name

    def items(self, state):
        return state.get(self) or state.setdefault(self, self._initial.copy())

    def write(self, state, first, values):
        if not 0 <= first <= ROOM - len(values):
            raise BadRunError
        self.items(state)[first : first + len(values)] = map(self.type.wrap, values)

    def read(self, state, first, count=1):
        if not 0 <= first <= ROOM - count:
            raise BadRunError
        return self.items(state)[first : first + count]

    def element(self, index):
        return Expression(
            self.type, f"{self.spelling()}[{index}]", lambda state: self.read(state, index.value(state))[0]
        )

    def string(self, state, first=0):
        rest = self.items(state)[first:]
        if 0 not in rest:
            raise BadRunError
        return rest[: rest.index(0)]


def _effect(line, action):
    def run(state):
        action(state)

    return Statement([line], run)


class _ContentWriter(Writer):
    def small(self):
        draft = self.draft
        return draft.pick(self.constant(0, 9), self.constant(0, 9), binary(self.atom(), "&", 7))

    def set_element(self, array, index, value):
        draft = self.draft
        line = f"{array.spelling()}[{index}] = {value};"
        if index.text.isdigit() and draft.chance(0.4):
            line = store(draft, array.type.name, f"(&{array.name}[{index}])", value)
        return _effect(line, lambda state: array.write(state, index.value(state), [value.value(state)]))

    def each(self, make_body):
        """A loop from 0, or nearly, up to a small bound."""
        draft, counter = self.draft, Variable(self.draft, self.draft.pick(INT, SIZE), plain=True)
        test = binary(counter.read, draft.pick("<", "<="), draft.pick(self.constant(2, 9), self.small()))
        step = assignment(counter, binary(counter.read, "+", draft.pick(1, 1, 2)))
        start = assignment(counter, number(draft.pick(0, 0, 1)))
        return sequence(
            start, loop(draft, draft.pick("for", "for", "do"), test, make_body(counter.read), step)
        )

    def change(self, variable):
        return self.alter() if self.draft.chance(0.7) else super().change(variable)

    def body(self):
        draft = self.draft
        starts = [assignment(variable, draft.pick(*self.inputs)) for variable in self.variables]
        steps = [
            self.alter() if draft.chance(0.7) else self.statement(1, False)
            for _ in range(draft.between(1, 4))
        ]
        return sequence(*starts, *steps, self.use())


class TableWriter(_ContentWriter):
    family = "tables"

    def __init__(self, draft):
        super().__init__(draft)
        type = draft.pick(INT, INT, UNSIGNED, LONG, *NARROW)
        self._tables = [
            Array(draft, type, [draft.between(0, 6) for _ in range(draft.pick(0, 4, 8))]) for _ in "ab"
        ]

    def alter(self):
        draft = self.draft
        table, other = draft.pick(*self._tables), draft.pick(*self._tables)
        first, count = self.small(), draft.between(1, 6)
        size = f"{count} * sizeof({table.type.name})"
        match draft.between(0, 5):
            case 0:
                return self.each(lambda at: self.set_element(table, at, self.expression(1, at)))
            case 1:
                return self.each(
                    lambda at: self.set_element(table, at, self.expression(1, other.element(at)))
                )
            case 2:
                line = f"memmove({table.spelling()} + {first}, {other.spelling()}, {size});"
                return _effect(
                    line, lambda state: table.write(state, first.value(state), other.read(state, 0, count))
                )
            case 3:
                byte = draft.pick(0, 1, 255)
                line, value = (
                    f"memset({table.spelling()} + {first}, {byte}, {size});",
                    byte * 0x0101010101010101,
                )
                return _effect(line, lambda state: table.write(state, first.value(state), [value] * count))
        value = draft.pick(self.constant(), self.small(), binary(table.element(first), "+", 1))
        return self.set_element(table, first, value)

    def use(self):
        table = self.draft.pick(*self._tables)
        if self.draft.chance(0.5):
            return self.each(lambda at: self.access(table.element(at)))
        return self.access(table.element(self.small()))


class StringWriter(_ContentWriter):
    family = "strings"

    def __init__(self, draft):
        super().__init__(draft)
        char = BYTE._replace(name="char")
        self._strings = [Array(draft, char, list(b"ab:defgh"[: draft.between(0, 8)])) for _ in "ab"]

    def _source(self, but=None):
        """The text of a string, and a function that gives its characters."""
        draft = self.draft
        if draft.chance(0.35):
            literal = "uv:xyz:klm"[: draft.between(0, 10)]
            return f'"{literal}"', lambda state: list(literal.encode())
        array, first = (
            draft.pick(*(each for each in self._strings if each is not but)),
            draft.pick(0, 0, 0, 1, 3),
        )
        return array.spelling() + f" + {first}" * bool(first), lambda state: array.string(state, first)

    def _call(self, target, but, appends=False):
        """A call that writes a string at `target`, and a function that gives the bytes that it writes."""
        draft, (source, text), count = self.draft, self._source(but), self.small()
        limit, value = count.value, draft.pick(self.small(), cast(draft.pick(*NARROW), self.atom()))
        if appends:
            return draft.pick(
                (f"strcat({target}, {source});", lambda state: [*text(state), 0]),
                (f"strncat({target}, {source}, {count});", lambda state: [*text(state)[: limit(state)], 0]),
            )
        return draft.pick(
            (f"{draft.pick('strcpy', 'stpcpy')}({target}, {source});", lambda state: [*text(state), 0]),
            (f"strncpy({target}, {source}, {count});", lambda state: (text(state) + [0] * 9)[: limit(state)]),
            (f"memcpy({target}, {source}, strlen({source}));", text),
            (f"memset({target}, 'm', {count});", lambda state: [109] * limit(state)),
            (f'sprintf({target}, "<%s>", {source});', lambda state: [60, *text(state), 62, 0]),
            (
                f'sprintf({target}, "%.*s", (int){count}, {source});',
                lambda state: [*text(state)[: limit(state)], 0],
            ),
            (f'sprintf({target}, "%d", (int){value});', lambda state: [*b"%d" % value.value(state), 0]),
            (
                f'sprintf({target}, "%02x", (int){value});',
                lambda state: [*b"%02x" % (value.value(state) % 2**32), 0],
            ),
            (f'sprintf({target}, "a%cb", (int){count});', lambda state: [97, limit(state), 98, 0]),
            (f'snprintf({target}, 4, "%s", {source});', lambda state: [*text(state)[:3], 0]),
        )

    def alter(self):
        draft, array = self.draft, self.draft.pick(*self._strings)
        match draft.between(0, 7):
            case 0 | 1:
                index = draft.pick(self.small(), self._length())
                return self.set_element(
                    array, index, draft.pick(number(0), number(120), number(120), self.small())
                )
            case 2:
                return self.each(lambda at: self.set_element(array, at, number(108)))
            case 3 | 4:
                line, written = self._call(array.spelling(), array, appends=True)
                return _effect(
                    line, lambda state: array.write(state, len(array.string(state)), written(state))
                )
        first = draft.pick(number(0), number(0), self.small())
        line, written = self._call(f"{array.spelling()} + {first}", array)
        return _effect(line, lambda state: array.write(state, first.value(state), written(state)))

    def _length(self):
        draft, (source, text) = self.draft, self._source()
        walk = "size_t n = 0;", "while (s[n])", "    n++;", "return n;"
        match draft.between(0, 6):
            case 0:
                return Expression(SIZE, f"strnlen({source}, 6)", lambda state: min(len(text(state)), 6))
            case 1:
                return Expression(SIZE, f'strcspn({source}, ":")', lambda state: [*text(state), 58].index(58))
            case 2:
                call = f"{draft.function('size_t', 'length', 'const char *s', *walk)}({source})"
            case 3:
                call = f'(size_t)snprintf(0, 0, "%s", {source})'
            case _:
                call = f"strlen({source})"
        return Expression(SIZE, call, lambda state: len(text(state)))

    def use(self):
        if self.draft.chance(0.55):
            return self.access(self._length())
        self.buffers.append(buffer := Buffer(self.draft, element="char"))
        line, written = self._call(buffer.text, None)
        return _effect(
            line, lambda state: buffer.touch(state, 0, 4 if line.startswith("snp") else len(written(state)))
        )
