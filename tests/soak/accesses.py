"""Statements that touch a buffer."""

from soak.integers import LONG, cast
from soak.statements import Statement


def element(draft, buffer, index):
    """Reads or writes `buffer[index]`."""
    type, name = buffer.element, buffer.text
    index_type = index.type.promoted.name
    match draft.between(0, 13):
        case 0:
            helper = draft.function("void", "put", f"{type} *p, {index_type} i", "p[i] = 1;")
            lines = [f"{helper}({name}, {index});"]
        case 1:
            inner = draft.function(type, "get", f"{type} *p", "return *p;")
            outer = draft.function(type, "at", f"{type} *p, {index_type} i", f"return {inner}(p + i);")
            lines = [f"sink = {outer}({name}, {index});"]
        case 2:
            helper, hook = (
                draft.function("void", "put", f"{type} *p, long i", "p[i] = 1;"),
                draft.local("hook"),
            )
            spare = draft.local("spare")
            draft.prologue += [f"void (*{hook})({type} *, long) = {helper};", f"{type} {spare}[4];"]
            lines = [f"{helper}({spare}, 3);", f"{hook}({name}, {index});"]
        case 3:
            lines = [f"{{ {type} *p = {name} + {index};", "  *p = 2; }"]
        case 4:
            lines = [f"{{ {type} t = 0; memcpy(&{name}[{index}], &t, sizeof t); }}"]
        case 5:
            view = draft.name("view")
            draft.top.append(f"struct {view} {{ {type} *data; long at; }};")
            helper = draft.function("void", "put", f"struct {view} *v", "v->data[v->at] = 1;")
            lines = [f"{helper}(&(struct {view}){{{name}, {index}}});"]
        case 6 | 7 | 8:
            lines = [f"sink = {name}[{index}];"]
        case _:
            lines = [f"{name}[{index}] = 1;"]
    return Statement(lines, lambda state: buffer.touch(state, index.value(state)))


def stretch(draft, buffer, first, count):
    """Touches `count` elements from `first` on, by a library call or by a pointer that walks."""
    type, start, count = buffer.element, f"{buffer.text} + {first}", cast(LONG, count)
    match draft.between(0, 6):
        case 0:
            lines = [f"memset({start}, 0, {count} * sizeof({type}));"]
        case 1:
            lines = [f"memmove({start}, {start}, {count} * sizeof({type}));"]
        case 2:
            test = draft.pick("<", "!=")
            lines = [f"for ({type} *p = {start}, *end = p + {count}; p {test} end; p++)", "    *p = 0;"]
        case 3:
            lines = [f"for ({type} *begin = {start}, *p = begin + {count}; p > begin;)", "    *--p = 0;"]
        case 4:
            helper = draft.function("void", "clear", f"{type} *p, size_t n", "while (n--)", "    *p++ = 0;")
            lines = [f"{helper}({start}, {count});"]
        case 5:
            helper = draft.function(
                "void", "clear", f"{type} *p, long n", "if (n <= 0)", "    return;", "*p = 0;"
            )
            draft.top.insert(-1, f"    {helper}(p + 1, n - 1);")
            lines = [f"{helper}({start}, {count});"]
        case _:
            lines = [f"for (long k = {count}; k-- > 0;)", f"    ({start})[k] = 0;"]
    return Statement(lines, lambda state: buffer.touch(state, first.value(state), count.value(state)))
