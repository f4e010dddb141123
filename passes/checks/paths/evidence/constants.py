"""An overflow that needs no value to be chosen: `malloc(n)` for a copy of `n + 1` bytes."""

from __future__ import annotations

from passes.checks.paths.domain.state import State
from passes.checks.paths.evidence.kinds import Evidence, Kind
from passes.checks.paths.overruns import Overrun
from passes.models.model import Expression, Operation, Parameter


def by_constants(state: State, overrun: Overrun) -> Evidence | None:
    """On a span it would only say that the contract was inferred wrongly."""
    if overrun.excess.terms or overrun.span or state.wrap:
        return None
    return Evidence(Kind.CONSTANT, state.known) if _is_certain(state, overrun) else None


def _is_certain(state: State, overrun: Overrun) -> bool:
    """A guess may have led where the program never goes with these constants. It cannot mend a size that cancels."""
    region = overrun.pointer.region
    is_exact = region and (not region.is_guessed or region.guesses == state.guesses)
    cancels = overrun.is_upper and overrun.extent and overrun.end.terms and is_exact
    return (not overrun.is_guessed and (not state.guesses or bool(cancels))) or _is_bound_one_over(overrun)


def _is_bound_one_over(overrun: Overrun) -> bool:
    """`strncat(line, more, sizeof line - strlen(line))`: the call's own bound admits one byte too many."""
    model = overrun.check.site.model
    is_bounded = model is not None and Parameter(len(model.parameters) - 1) in _parts(
        overrun.check.site.length
    )
    return is_bounded and overrun.is_upper and not overrun.excess.constant and bool(model and model.strings)


def _parts(length: Expression | int | None) -> list[Expression | int | None]:
    return [*_parts(length.left), *_parts(length.right)] if isinstance(length, Operation) else [length]
