"""Step functions of speed or length, as the standard defines them (3.13.2.2.3.1.3)."""

from collections.abc import Callable
from typing import TypeAlias

Steps: TypeAlias = tuple[tuple[float, float], ...]
"""`(start, value)` pairs, rising from 0. A value holds above its start, up to and including the next."""


def constant(value: float) -> Steps:
    return ((0.0, value),)


def value_at(steps: Steps, x: float) -> float:
    for start, value in reversed(steps):
        if x > start:
            return value
    return steps[0][1]


def combine(formula: Callable[..., float], *factors: Steps) -> Steps:
    """The step function `formula(*factors)`, which steps wherever one of its factors does."""
    starts = sorted({start for steps in factors for start, _ in steps})
    tops = [*starts[1:], float("inf")]
    return tuple(
        (start, formula(*(value_at(steps, top) for steps in factors))) for start, top in zip(starts, tops, strict=True)
    )
