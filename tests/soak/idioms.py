"""Programs made from the patterns in `idioms.txt`, `members.txt`, `detours.txt` and `facts.txt`."""

import re
from functools import cache
from pathlib import Path

from soak.disguises import disguised
from soak.draft import Draft, Program, indented
from soak.integers import INT
from soak.storage import Variable

_OPTIONS = re.compile(r"«([^«»]*)»")
_BETWEEN_OPTIONS = re.compile(r"¦(?![^⟦]*⟧)")
_SLIP = re.compile(r"⟦([^⟦⟧]*)⟧")


def _read(file):
    return Path(__file__).with_name(file).read_text("utf-8")


@cache
def sections(file):
    parts = re.split(r"^== (.*)\n", _read(file), flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def from_idiom(file, seed, faulty):
    draft = Draft(seed)
    name = draft.pick(*sections(file))
    text = _OPTIONS.sub(lambda found: draft.pick(*_BETWEEN_OPTIONS.split(found[1])), sections(file)[name])
    slipping = draft.pick(*(found.start() for found in _SLIP.finditer(text))) if faulty else None

    def spell(found):
        right, *wrong = found[1].split("¦")
        return draft.pick(*wrong) if found.start() == slipping else right

    size = draft.between(4, 12)
    text = _SLIP.sub(spell, text).replace("ENTRY", "void program@(int a, int b, int c)")
    text = text.replace("$N", str(size)).replace("$S", f'"{"abcdefghijkl"[:size]}"')
    text = text.replace("$T", draft.pick("char", "short", "int", "long")).replace("@", f"_{seed}")
    firsts = (0, 1, size - 1, size, size + 1, 2 * size + 1, 40, -1)
    inputs = [(a, draft.pick(0, 1, 2, size - 1, size), draft.between(0, 3)) for a in firsts]
    inputs += [(size, size, 1), (size - 1, 1, 0), (size - 1, size - 1, 3), (1, -1, 2)]
    return Program(seed, name, text, list(dict.fromkeys(inputs)))


def spelled_detour(name, seed, pointer, value):
    """The lines at file scope, and those that do `*pointer = value`."""
    top, _, detour = sections("detours.txt")[name].replace("@", f"_{seed}").rpartition("--\n")
    return top.splitlines(), re.sub(r"\bV\b", str(value), re.sub(r"\bP\b", pointer, detour)).splitlines()


def from_detour(seed, faulty):
    """An index that starts as 0 and is then set, by a detour, to the last valid one or one more."""
    draft = Draft(seed)
    name, size = draft.pick(*sections("detours.txt")), draft.between(4, 12)
    index = Variable(draft, INT)
    while not index.addressable:
        index = Variable(draft, INT)
    pointer = f"(&{index.text})" if draft.chance(0.7) else disguised(draft, "int", f"(&{index.text})")
    top, lines = spelled_detour(name, seed, pointer, size - 1 + faulty)
    body = ["{", *indented(lines), "}"]
    if not draft.prologue and draft.chance(0.5):
        body = [f"{draft.function('void', 'change', 'int a, int b, int c', *body)}(a, b, c);"]
    draft.top[:0] = top
    text = draft.text([f"int slots[{size}];", f"{index.text} = 0;", *body, f"slots[{index.text}] = 1;"])
    return Program(seed, name, text, [(0, 0, 0), (1, 1, 1)])


def from_fact(seed, faulty):
    """An access behind a condition that holds."""
    draft = Draft(seed)
    fact = draft.pick(*_read("facts.txt").partition("--\n")[2].splitlines())
    before, condition = fact.split("⊢ ")
    body = ["int slots[4];", before, f"if ({condition})", f"    slots[{3 + faulty}] = 1;"]
    return Program(seed, fact, draft.text(body), [(1, 1, 1)])
