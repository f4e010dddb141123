"""Where a generated program keeps its integers and its buffers."""

from soak.disguises import disguised
from soak.integers import INT, LONG, BadRunError, Expression, Type, binary, cast

NEAR = 600
"""A buffer is cut to fit the indices up to this far from zero. Others are out of bounds."""
ELEMENTS = {"char": 1, "unsigned char": 1, "short": 2, "int": 4, "long": 8}


class Variable:
    def __init__(self, draft, type, plain=False):
        self.key = name = draft.local("v")
        self.addressable = True
        shared, spelled = draft.name("g"), type.name
        match 0 if plain else draft.between(-5, 9):
            case 1:
                draft.prologue.append(f"volatile {spelled} {name} = 0;")
                self.addressable = False
            case 2 | 3:
                draft.top.append(
                    f"{draft.pick('static ', 'static ', '', 'static __thread ')}{spelled} {shared};"
                )
                name = shared
            case 4:
                draft.prologue.append(f"struct {{ char tag; {spelled} at; }} {name} = {{0}};")
                name += ".at"
            case 5:
                draft.prologue.append(f"struct {{ long tag; {spelled} at; }} *{name} = calloc(1, 16);")
                name += "->at"
            case 6:
                draft.prologue.append(f"{spelled} {name}[3] = {{0}};")
                name += draft.pick("[0]", "[2]", "[c & 1]")
            case 7:
                draft.prologue.append(f"union {{ long all; {spelled} at; }} {name} = {{0}};")
                name += ".at"
            case 8:
                type = Type(draft.pick("int", "unsigned"), draft.between(3, 9), False)
                type = type._replace(signed=type.name == "int")
                draft.prologue.append(
                    f"struct {{ int low : 2; {type.name} at : {type.bits}; }} {name} = {{0}};"
                )
                name, self.addressable = f"{name}.at", False
            case 9:
                draft.top.append(f"static struct {{ int tag[2]; {spelled} at; }} {shared}[2];")
                name = f"{shared}[{draft.pick('0', '1', 'b & 1')}].at"
            case _:
                draft.prologue.append(f"{spelled} {name} = 0;")
        self.type, self.text = type, name
        self.read = Expression(type, name, lambda state: state.get(self.key, 0))


class Buffer:
    """Its size is chosen after the program has been simulated: to fit exactly, or to be one short."""

    def __init__(self, draft, base=None, element=None):
        self._draft, self._prologue = draft, draft.prologue
        self.element = element or draft.pick(*ELEMENTS)
        self.holder = None
        """Where the program keeps the pointer to it, if that is settled already."""
        self.text = f"<{draft.local('buffer')}>"
        """Stands for the buffer until `declare` names it."""
        self.base = base
        """An expression of the inputs that is part of the size."""

    def touch(self, state, first, count=1):
        if not 0 <= count < 2**31:
            raise BadRunError
        if count:
            first, base = LONG.wrap(first), self.base.value(state) if self.base else 0
            if abs(first) > 2**33 or abs(base) > NEAR:
                raise BadRunError
            state["touched"].append((self, first, first + count - base))

    def declare(self, start, end):
        """Make the indices from `start` up to `end`, past the base, valid. Gives the buffer's spelling."""
        draft, element, count = self._draft, self.element, end - start
        draft.prologue, outer = self._prologue, draft.prologue
        if self.base:
            name = self._allocate(binary(cast(LONG, self.base), "+", count).text, constant=False)
        elif count < 1 or draft.chance(0.25):
            name = self._allocate(max(count, 0), constant=True)
        else:
            name = self._define(count)
        name = f"({name} + {-start})" if start else name
        name = disguised(draft, element, name) if draft.chance(0.25) else name
        draft.prologue += [f"{self.holder} = {name};"] if self.holder else []
        draft.prologue = outer
        return self.holder or name

    def _allocate(self, count, constant):
        draft, element, name = self._draft, self.element, self._draft.local("heap")
        size, lines = f"{count} * sizeof({element})", draft.prologue
        if not constant:
            lines += [f"if ({count} < 1)", "    return;"]
        match draft.between(0, 7):
            case 0:
                wrapper = draft.function("void *", "obtain", "size_t n", "return calloc(n, 1);")
                lines.append(f"{element} *{name} = {wrapper}({size});")
            case 1 if count != 0:
                lines.append(f"{element} *{name} = malloc({draft.pick(1, 8000)});")
                lines.append(f"{name} = realloc({name}, {size});")
            case 2 if count != 0:
                lines.append(
                    draft.pick(f"{element} {name}[{count}];", f"{element} *{name} = alloca({size});")
                )
            case 3:
                tail = draft.pick("", "1")
                lines.append(f"struct {{ long n; {element} at[{tail}]; }} *{name} = malloc(8 + {size});")
                return f"{name}->at"
            case 4:
                out = draft.function("void", "provide", f"{element} **out, size_t n", "*out = malloc(n);")
                lines += [f"{element} *{name};", f"{out}(&{name}, {size});"]
            case 5:
                lines.append(f"{element} *{name} = calloc({count}, sizeof({element}));")
            case _:
                lines.append(f"{element} *{name} = malloc({size});")
        return name

    def _define(self, count):
        draft, element = self._draft, self.element
        local = draft.chance(0.6)
        name = draft.local("array") if local else draft.name("array")
        lines, storage = (draft.prologue, "") if local else (draft.top, "static ")
        match draft.between(0, 11):
            case 0:
                before, start = draft.pick("", "int n;"), draft.pick("", "", " = {0}", " = {1}")
                lines.append(
                    f"{storage}struct {{ {before} {element} at[{count}]; char after[16]; }} {name}{start};"
                )
                draft.prologue += [] if local else [f"FENCE({name}.after);"]
                return f"{name}.at"
            case 1:
                lines.append(f"{storage}{element} {name}[2][{count}];")
                return f"{name}[1]"
            case 2:
                lines.append(f"{storage}union {{ char first; {element} at[{count}]; }} {name};")
                return f"{name}.at"
            case 3:
                lines.append(f"{storage}_Alignas(8) char {name}[{count * ELEMENTS[element]}];")
                return f"(({element} *){name})"
            case 4:
                lines.append(f"{storage}{element} {name}[{count}], {name}_large[{count + 50}];")
                return self._swapped(name)
        lines.append(f"{storage}{element} {name}[{count}];")
        return name

    def _swapped(self, name):
        """A pointer that starts at a larger array, and is turned to this one behind the checker's back."""
        draft, pointer = self._draft, self._draft.local("p")
        draft.prologue.append(f"{self.element} *{pointer} = {name}_large;")
        draft.prologue.append(
            f"*{disguised(draft, f'__typeof__({self.element} *)', f'(&{pointer})')} = {name};"
        )
        return pointer


class Field:
    """An integer that functions share: a member of the struct that they are handed, or a global."""

    addressable = True

    def __init__(self, type, text):
        self.type, self.key, self.text = type, text, text
        self.read = Expression(type, text, lambda state: state.get(text, 0))


def parameter(name):
    return Expression(INT, name, lambda state: state[name])
