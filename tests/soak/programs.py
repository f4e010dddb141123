"""The program of each seed."""

import random

from soak.grammar import from_grammar
from soak.idioms import from_idiom

IDIOM_SHARE = 0.3
FAULTY_SHARE = 0.52
"""A little over half, since some slips do no harm on the inputs that are tried."""


def generate(seed):
    chance = random.Random(seed).random
    make = from_idiom if chance() < IDIOM_SHARE else from_grammar
    return make(seed, faulty=chance() < FAULTY_SHARE)
