"""Ways to spell a pointer, or a store through it, that hide where it leads and change nothing else."""


def disguised(draft, type, pointer):
    """An expression equal to `pointer`, a `type *` that is fixed by the end of the prologue so far."""
    for _ in range(draft.pick(1, 1, 1, 2, 2, 3)):
        pointer = draft.pick(*_DISGUISES)(draft, type, pointer)
    return pointer


def _variable(draft, type, pointer):
    name = draft.local("p")
    draft.prologue.append(f"{type} *{draft.pick('', '', 'volatile ')}{name} = {pointer};")
    return name


def _global(draft, type, pointer):
    name = draft.name("stash")
    draft.top.append(f"static {type} *{name};")
    draft.prologue.append(f"{name} = {pointer};")
    return draft.pick(name, draft.function(f"{type} *", "fetch", "void", f"return {name};") + "()")


def _twice_indirect(draft, type, pointer):
    inner, outer = draft.local("p"), draft.local("pp")
    draft.prologue += [f"{type} *{inner} = 0, **{outer} = &{inner};", f"*{outer} = {pointer};"]
    return inner


def _integer(draft, type, pointer):
    name, key = draft.local("bits"), draft.pick("", " ^ 85", " ^ (uintptr_t)a")
    draft.prologue.append(f"uintptr_t {name} = (uintptr_t){pointer}{key};")
    return f"(({type} *)({name}{key}))"


def _union(draft, type, pointer):
    name = draft.local("u")
    draft.prologue.append(f"union {{ uintptr_t bits; void *any; {type} *own; }} {name};")
    draft.prologue.append(draft.pick(f"{name}.bits = (uintptr_t){pointer};", f"{name}.any = {pointer};"))
    return f"{name}.own"


def _copied_struct(draft, type, pointer):
    box, first, second = draft.name("box"), draft.local("s"), draft.local("s")
    draft.top.append(f"struct {box} {{ long pad[{draft.pick(1, 3)}]; {type} *held; }};")
    draft.prologue.append(f"struct {box} {first} = {{{{0}}, {pointer}}}, {second};")
    match draft.between(0, 4):
        case 0:
            copy = f"{second} = {first};"
        case 1:
            copy = f"{draft.pick('memcpy', 'memmove', 'outside_copy')}(&{second}, &{first}, sizeof {first});"
        case 2:
            copy = f"{second} = {draft.function(f'struct {box}', 'pass', f'struct {box} s', 'return s;')}({first});"
        case unit:
            unit = "char" if unit == 3 else "long"
            each = f"for (size_t k = 0; k < sizeof {first} / sizeof({unit}); k++)"
            copy = f"{each} (({unit} *)&{second})[k] = (({unit} *)&{first})[k];"
    draft.prologue.append(copy)
    return f"{second}.held"


def _heap_table(draft, type, pointer):
    name = draft.local("table")
    draft.prologue += [f"{type} **{name} = calloc(2, sizeof *{name});", f"{name}[c & 1] = {pointer};"]
    if draft.chance(0.5):
        draft.prologue.append(f"{name} = realloc({name}, 5 * sizeof *{name});")
    return f"{name}[c & 1]"


def _list(draft, type, pointer):
    node, last, first = draft.name("node"), draft.local("n"), draft.local("n")
    draft.top.append(f"struct {node} {{ struct {node} *next; {type} *held; }};")
    draft.prologue.append(f"struct {node} {last} = {{0, {pointer}}}, {first} = {{&{last}, 0}};")
    walk = draft.function(
        f"{type} *", "last", f"struct {node} *n", "while (n->next)", "    n = n->next;", "return n->held;"
    )
    return f"{walk}(&{first})"


def _container(draft, type, pointer):
    box, name = draft.name("box"), draft.local("s")
    draft.top.append(f"struct {box} {{ {type} *held; int link; }};")
    draft.prologue.append(f"struct {box} {name} = {{{pointer}, 0}};")
    back = f"return ((struct {box} *)((char *)link - offsetof(struct {box}, link)))->held;"
    return f"{draft.function(f'{type} *', 'owner', 'int *link', back)}(&{name}.link)"


def _returned(draft, type, pointer):
    same = draft.function("void *", "same", "void *p, int n", "return p;")
    if draft.chance(0.3):
        draft.top[-2] = f"    return n > 0 ? {same}(p, n - 1) : p;"
    if draft.chance(0.4):
        hook = draft.name("hook")
        draft.top.append(f"static void *(*{hook})(void *, int) = {same};")
        same = hook
    return f"(({type} *){same}({pointer}, 2))"


def _variadic(draft, type, pointer):
    body = ("va_list list;", "va_start(list, n);", "void *p = va_arg(list, void *);", "va_end(list);")
    return f"(({type} *){draft.function('void *', 'first', 'int n, ...', *body, 'return p;')}(1, {pointer}))"


def _library(draft, type, pointer):
    return f"(({type} *){draft.pick('outside_same(@)', 'memset(@, 0, 0)').replace('@', pointer)})"


def _kept_outside(draft, type, pointer):
    slot = draft.serial()
    draft.prologue.append(f"outside_keep({slot}, {pointer});")
    return f"(({type} *)outside_kept({slot}))"


def _there_and_back(draft, type, pointer):
    name, distance = draft.local("p"), draft.pick("1", "3", "40", "(b & 7)")
    draft.prologue.append(f"{type} *{name} = {pointer} - {distance};")
    return f"({name} + {distance})"


def _exchanged(draft, type, pointer):
    name = draft.local("p")
    draft.prologue += [f"{type} *{name} = 0;", f"__atomic_exchange_n(&{name}, {pointer}, __ATOMIC_SEQ_CST);"]
    return name


def _or_decoy(draft, type, pointer):
    """The other arm is never taken, which only arithmetic shows."""
    decoy = draft.name("decoy")
    draft.top.append(f"static {type} {decoy}[{draft.pick(1, 2000)}];")
    return f"(((unsigned)a * a & 3) == 2 ? {decoy} : {pointer})"


_DISGUISES = (
    *[_variable] * 4,
    *[_global, _returned, _copied_struct] * 2,
    *(_twice_indirect, _integer, _union, _heap_table, _list, _container, _variadic),
    *(_library, _kept_outside, _there_and_back, _exchanged, _or_decoy),
)


def store(draft, type, address, value):
    """One line that does `*address = value`."""
    pointer = disguised(draft, type, address) if draft.chance(0.7) else address
    held = f"{type} t = {value};"
    match draft.between(0, 11):
        case 0:
            return f"{{ {held} {draft.pick('memcpy', 'memmove', 'outside_copy')}({pointer}, &t, sizeof t); }}"
        case 1:
            return f"{draft.function('void', 'set', f'{type} *p, {type} v', '*p = v;')}({pointer}, {value});"
        case 2:
            setter = draft.function("void", "set", f"{type} *p, {type} v", "*p = v;")
            idle, table = draft.function("void", "idle", f"{type} *p, {type} v"), draft.name("actions")
            draft.top.append(f"static void (*{table}[])({type} *, {type}) = {{{idle}, {setter}}};")
            return f"{table}[{draft.pick('1', '(a | 1) & 1')}]({pointer}, {value});"
        case 3:
            slot = draft.serial()
            draft.prologue.append(f"outside_keep({slot}, {pointer});")
            return f"{{ {held} outside_fill({slot}, &t, sizeof t); }}"
        case 4:
            target = draft.name("target")
            draft.top.append(f"static {type} *{target};")
            draft.prologue.append(f"{target} = {pointer};")
            return f"{{ {held} {_called_back(draft, f'*{target} = *({type} *)p;')} }}"
        case 5:
            return f"{{ {held} for (size_t k = 0; k < sizeof t; k++) ((char *){pointer})[k] = ((char *)&t)[k]; }}"
        case 6:
            return f"__atomic_{draft.pick('store', 'exchange')}_n({pointer}, {value}, __ATOMIC_RELAXED);"
        case 7 if type == "int":
            return f'{{ char t[16]; snprintf(t, 16, "%d", (int){value}); sscanf(t, "%d", {pointer}); }}'
    return f"*{pointer} = {value};"


def _called_back(draft, action):
    if draft.chance(0.5):
        return f"outside_call({draft.function('void', 'back', 'void *p', action)}, &t);"
    compare = draft.function("int", "compare", "const void *p, const void *q", action, "return 0;")
    return f"bsearch(&t, &t, 1, sizeof t, {compare});"
