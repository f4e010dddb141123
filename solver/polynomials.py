"""Division of polynomials, by which a goal is written as a sum of products of terms that are known not to be negative.

    h*s - y*s - x - 1  =  s * (h - y - 1)  +  (s - x - 1)

sympy's rings do the algebra. Variables are numbered in the order in which they occur, so all goals of one shape
share one result, and sympy is imported only for the first.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from sympy.polys.rings import PolyRing

Variable = TypeVar("Variable", bound=Hashable)

_Shape = tuple[tuple[tuple[int, ...], int], ...]
"""For each monomial, the numbers of its factors and its coefficient."""


def divide(
    dividend: Mapping[tuple[Variable, ...], int],
    divisor: Mapping[tuple[Variable, ...], int],
    variable: Variable,
) -> tuple[int, dict[tuple[Variable, ...], int], dict[tuple[Variable, ...], int]]:
    """Gives `scale * dividend = quotient * divisor + remainder`, with a positive scale and the variable gone.

    A polynomial maps the factors of each monomial to its coefficient. The divisor holds the variable once, on its own.
    """
    numbers = {variable: 0}
    shapes = [
        tuple(
            (tuple(numbers.setdefault(x, len(numbers)) for x in factors), weight)
            for factors, weight in each.items()
        )
        for each in (dividend, divisor)
    ]
    names = list(numbers)
    scale, *parts = _divided(shapes[0], shapes[1], len(names))
    quotient, remainder = (
        {tuple(names[x] for x in factors): weight for factors, weight in each} for each in parts
    )
    return scale, quotient, remainder


@lru_cache(maxsize=4096)
def _divided(dividend: _Shape, divisor: _Shape, variables: int) -> tuple[int, _Shape, _Shape]:
    polynomials = _ring(variables)
    top, bottom = (
        polynomials({tuple(map(factors.count, range(variables))): weight for factors, weight in each})
        for each in (dividend, divisor)
    )
    scale = abs(int(bottom.LC)) ** top.degree(0)
    quotient, remainder = (
        tuple(
            (tuple(number for number, power in enumerate(powers) for _ in range(power)), int(weight))
            for powers, weight in each.items()
        )
        for each in (top * scale).div(bottom)
    )
    return scale, quotient, remainder


@cache
def _ring(variables: int) -> PolyRing:
    from sympy.polys.domains import ZZ
    from sympy.polys.rings import PolyRing

    return PolyRing([f"x{number}" for number in range(variables)], ZZ)
