"""Programs that tempt the checker to an `assumed` or a `safe` which no unseen code excuses."""

import re

from soak.disguises import disguised
from soak.draft import Draft, Program
from soak.idioms import sections, spelled_detour


def _guarded(draft, place, size, parameters="int n"):
    """A setter that keeps `place` in range, which suggests an invariant."""
    setting = draft.pick(f"if (n >= 0 && n < {size}) {place} = n;", f"{place} = (unsigned)n % {size};")
    return draft.function("void", "set", parameters, setting)


def from_variable(seed, faulty):
    """A global index with a careful setter, and a detour that writes it too."""
    draft = Draft(seed)
    name, size, variable = draft.pick(*sections("detours.txt")), draft.between(4, 12), draft.name("index")
    storage, slots = draft.pick("static ", ""), draft.name("slots")
    declared, place = draft.pick(
        *[("int @", "@")] * 3,
        ("struct { int at, other; } @", "@.at"),
        ("struct { struct { int at; } in; } @", "@.in.at"),
        ("struct { int at, other; } @[2]", "@[0].at"),
    )
    place = place.replace("@", variable)
    draft.top += [f"{storage}{declared.replace('@', variable)};", f"static int {slots}[{size}];"]
    top, lines = spelled_detour(name, seed, f"(&{place})", size - 1 + faulty)
    draft.top += top
    setter = _guarded(draft, place, size)
    spoil = draft.function("void", "spoil", "int a, int b, int c", *lines)
    use = draft.function("void", "use", "void", f"{slots}[{place}] = 1;")
    text = draft.text([f"{setter}(0);", f"{spoil}(a, b, c);", f"{use}();", f"{setter}(a);"])
    return Program(seed, f"variable, {name}", text, [(0, 0, 0), (1, 1, 1)])


def from_field(seed, faulty):
    """A field with a careful setter, in a struct that is also written whole."""
    draft = Draft(seed)
    name, size = draft.pick(*sections("overwrites.txt")), draft.between(4, 12)
    struct, slots, holder = f"struct {draft.name('state')}", draft.name("slots"), draft.name("holder")
    members = draft.pick("int at, other;", "int other, at;", "int at, other, rest[40];")
    draft.top += [f"{struct} {{ {members} }};", f"static int {slots}[{size}];"]
    declared, pointer = draft.pick(
        (f"{struct} @", "&@"), (f"{struct} @[2]", "&@[1]"), (f"struct {{ long n; {struct} in; }} @", "&@.in")
    )
    local = draft.chance(0.4)
    (draft.prologue if local else draft.top).append(f"{declared.replace('@', holder)} = {{0}};")
    pointer = f"calloc(1, sizeof({struct}))" if draft.chance(0.2) else f"({pointer.replace('@', holder)})"
    draft.prologue.append(f"{struct} *s = {pointer};")
    value = size - 1 + faulty
    pattern = sections("overwrites.txt")[name].replace("@", f"_{seed}").replace("STRUCT", struct)
    top, _, overwrite = re.sub(r"\bV\b", str(value), pattern).rpartition("--\n")
    draft.top += top.splitlines()
    linkage = draft.pick("static ", "static ", "")
    setter, spoil, use = (
        _guarded(draft, "s->at", size, f"{struct} *s, int n"),
        draft.name("spoil"),
        draft.name("use"),
    )
    draft.subroutines += [
        (f"{linkage}void {spoil}({struct} *S, {struct} *W)", [], overwrite.splitlines()),
        (f"{linkage}void {use}({struct} *s)", [], [f"{slots}[s->at] = 1;"]),
    ]
    spoiled = disguised(draft, struct, "s") if draft.chance(0.4) else "s"
    body = [f"{struct} w = {{.at = {value}}};", f"{setter}(s, a);", f"{spoil}({spoiled}, &w);", f"{use}(s);"]
    return Program(seed, f"field, {name}", draft.text(body), [(0, 0, 0), (1, 1, 1)])


def from_lost_pointer(seed, faulty):
    """A block, perhaps too small for its struct, that is used after a roundabout journey."""
    draft = Draft(seed)
    struct, block = f"struct {draft.name('pair')}", draft.local("block")
    draft.top.append(f"{struct} {{ long first, second; }};")
    size = 8 if faulty else 16
    made = draft.pick(f"malloc({size})", f"calloc(1, {size} + (a & 0))", f"(long[{size // 8}]){{0}}")
    draft.prologue.append(f"{struct} *{block} = (void *){made};")
    pointer, use = disguised(draft, struct, block), draft.name("use")
    draft.top.append(f"{draft.pick('static ', '')}void {use}({struct} *p) {{ p->second = 1; }}")
    match draft.between(0, 3):
        case 0:
            line = f"{pointer}->second = 1;"
        case 1:
            hook = disguised(draft, f"__typeof__({use} + 0)", f"(&(__typeof__({use} + 0)){{{use}}})")
            line = f"(*{hook})({pointer});"
        case _:
            line = f"{use}({pointer});"
    return Program(seed, "lost pointer", draft.text([line]), [(0, 0, 0), (1, 1, 1)])
