"""The program of each seed."""

import random
from functools import partial

from soak.contents import StringWriter, TableWriter
from soak.fitting import fitted
from soak.grammar import Writer
from soak.idioms import from_detour, from_fact, from_idiom
from soak.objects import ObjectWriter
from soak.trust import from_field, from_lost_pointer, from_variable

FAMILIES = {
    "integers": (partial(fitted, Writer), 21),
    "objects": (partial(fitted, ObjectWriter), 15),
    "strings": (partial(fitted, StringWriter), 10),
    "tables": (partial(fitted, TableWriter), 6),
    "idioms": (partial(from_idiom, "idioms.txt"), 14),
    "members": (partial(from_idiom, "members.txt"), 6),
    "detours": (from_detour, 5),
    "facts": (from_fact, 8),
    "variables": (from_variable, 5),
    "fields": (from_field, 6),
    "lost": (from_lost_pointer, 4),
}
"""Each with its share in a hundred."""
FAULTY_SHARE = 0.56
"""Over half, since some slips do no harm on the inputs that are tried."""


def generate(seed, families=tuple(FAMILIES)):
    chance = random.Random(seed)
    (make,) = chance.choices(*zip(*(FAMILIES[name] for name in families), strict=True))
    return make(seed, faulty=chance.random() < FAULTY_SHARE)
