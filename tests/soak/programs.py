"""The program of each seed."""

import random
from functools import partial

from soak.contents import StringWriter, TableWriter
from soak.fitting import fitted
from soak.grammar import Writer
from soak.idioms import from_detour, from_fact, from_idiom
from soak.objects import ObjectWriter

SHARES = {
    partial(fitted, Writer): 26,
    partial(fitted, ObjectWriter): 19,
    partial(fitted, StringWriter): 13,
    partial(fitted, TableWriter): 7,
    from_idiom: 17,
    from_detour: 8,
    from_fact: 10,
}
FAULTY_SHARE = 0.56
"""Over half, since some slips do no harm on the inputs that are tried."""


def generate(seed):
    chance = random.Random(seed)
    (make,) = chance.choices(list(SHARES), list(SHARES.values()))
    return make(seed, faulty=chance.random() < FAULTY_SHARE)
