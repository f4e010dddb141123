"""Programs made from the idioms in `idioms.txt`: strings, growing buffers, invariants of structs."""

import re
from functools import cache
from pathlib import Path

from soak.draft import Draft, Program

_OPTIONS = re.compile(r"«([^«»]*)»")
_SLIP = re.compile(r"⟦([^⟦⟧]*)⟧")


@cache
def idioms():
    parts = re.split(
        r"^== (.*)\n", Path(__file__).with_name("idioms.txt").read_text("utf-8"), flags=re.MULTILINE
    )
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def from_idiom(seed, faulty):
    draft = Draft(seed)
    name = draft.pick(*idioms())
    text = _OPTIONS.sub(lambda found: draft.pick(*found[1].split("¦")), idioms()[name])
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
    return Program(seed, name, text.replace("@", ""), list(dict.fromkeys(inputs)))
