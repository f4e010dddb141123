"""Z3 with replies from an earlier run answers, and charges, as it does without."""

import pytest

from solver.effort import meter
from solver.formula import is_zero, non_negative
from solver.linear import Symbol
from solver.smt import Z3, Session


def conversation(z3, totals):
    x, y, before = Symbol(0, 99).form, Symbol(0, 99).form, meter.spent
    models = [z3.solve([is_zero(x * 6 + y * 9 - total), non_negative(x - y)]) for total in totals]
    return [each and list(each.values.values()) for each in models], meter.spent - before, z3.replies


@pytest.mark.parametrize(("totals", "sessions"), [([150, 3, 300], 0), ([150, 3, 600], 1), ([3, 150, 300], 1)])
def test_replies_count_only_after_the_same_questions(monkeypatch, totals, sessions):
    earlier, cold = conversation(Z3(), [150, 3, 300])[-1], conversation(Z3(), totals)
    started, start = [], Session.__init__
    monkeypatch.setattr(Session, "__init__", lambda *given: started.append(1) or start(*given))
    assert conversation(Z3(recall=earlier.get), totals) == cold
    assert len(started) == sessions
