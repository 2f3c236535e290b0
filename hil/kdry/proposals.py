"""Where importance sampling draws from, and the weights that undo it.

A proposal is a tilt of the scattering quantities together with raised probabilities of failure. Every pair of the two
is drawn from equally, and a train is weighed against that whole mixture. The true distribution is part of it, so no
weight is large, and the tail is reached whether scatter, failures or both lead there.
"""

from dataclasses import dataclass
from math import comb
from typing import Final, Self

import numpy as np
from numpy.typing import NDArray

from hil.kdry.kernel import BLOCK, Floats, Kernel, drawable
from hil.kdry.train import BrakedTrain

_DECADES: Final = 10
_KEPT_DECADES: Final = (1, 2, 4, 6, 8, 10)
_UNTILTED: Final = 4
_PILOT_BLOCKS: Final = 2**40  # beyond those of any estimate

# The tilts that a uniform quantity may take, and its mean under each. One near zero would cost single precision.
_UNIFORM_TILTS: Final = np.arange(-160, 161) / 4
_UNIFORM_MEANS: Final = np.array([1 / -np.expm1(-tilt) - 1 / tilt if tilt else 0.5 for tilt in _UNIFORM_TILTS])


@dataclass(frozen=True, slots=True)
class Proposals:
    train: BrakedTrain
    tilts: Floats
    failure_probabilities: Floats
    """Each has a row for a proposal."""

    @classmethod
    def of(cls, train: BrakedTrain, seed: int) -> Self:
        tilts = [np.zeros(len(train.quantities))] * _UNTILTED
        for rails in range(2 if train.adhesion else 1):
            tilts += _tilts_down_the_tail(train, seed, rails)
        return cls(train, np.array(tilts), drawable(_raised_failures(train)))

    def __len__(self) -> int:
        return len(self.tilts) * len(self.failure_probabilities)

    def draw(self, kernel: Kernel, block: int) -> Floats:
        """Draws a block from the proposal whose turn it is, and gives its weights."""
        failures, tilts = divmod(block % len(self), len(self.tilts))
        kernel.bias(self.tilts[tilts], self.failure_probabilities[failures])
        kernel.draw(block)
        scatter = _tilted_over_true(self.train, self.tilts, kernel.sums)
        weights: Floats = 1 / (scatter.mean(axis=0) * self._raised_over_true(kernel.failed).mean(axis=0))
        return weights

    def _raised_over_true(self, failed: NDArray[np.float32]) -> Floats:
        true, raised = np.array([failure.probability for failure in self.train.failure]), self.failure_probabilities
        draws = np.array([self.train.draws(failure.per) for failure in self.train.failure])
        sound = np.log1p(-raised) - np.log1p(-true)
        return _ratios(np.log(raised / true) - sound, failed, -(sound * draws).sum(axis=1))


def _ratios(slopes: Floats, sums: NDArray[np.float32], offsets: Floats) -> Floats:
    # einsum, since a matrix product would start threads of its own. The limit keeps a product of two finite.
    exponents = np.einsum("pq,qt->pt", slopes, sums.astype(np.float64)) - offsets[:, None]
    ratios: Floats = np.exp(exponents.clip(-300, 300, out=exponents), out=exponents)
    return ratios


def _tilted_over_true(train: BrakedTrain, tilts: Floats, sums: NDArray[np.float32]) -> Floats:
    """The ratio of the densities, for each row of tilts and each train."""
    offsets = np.zeros(len(tilts))
    for quantity, tilt in zip(train.quantities, tilts.T, strict=True):
        if quantity.is_uniform:
            log_mean = np.log(np.divide(np.expm1(tilt), tilt, out=np.ones_like(tilt), where=tilt != 0))
        else:
            log_mean = tilt**2 / 2
        offsets += train.draws(quantity.per) * log_mean
    return _ratios(tilts, sums, offsets)


def _tilts_down_the_tail(train: BrakedTrain, seed: int, rails: int) -> list[Floats]:
    """The cross-entropy method: a decade at a time, the tilt moves to the mean of the trains in the tail."""
    kernel, tilt, kept = Kernel(train, seed), np.zeros(len(train.quantities)), []
    for decade in range(1, _DECADES + 1):
        kernel.bias(tilt, [0.0] * len(train.failure))
        kernel.draw(_PILOT_BLOCKS + decade)
        order = kernel.k[rails].argsort(kind="stable")
        weights = 1 / _tilted_over_true(train, tilt[None], kernel.sums)[0, order]
        worst = max(int(np.searchsorted(weights.cumsum(), BLOCK * 10.0**-decade)), BLOCK // 50)
        sums = np.average(kernel.sums[:, order[:worst]], axis=1, weights=weights[:worst])
        for n, quantity in enumerate(train.quantities):
            mean = sums[n] / train.draws(quantity.per)
            wanted = _UNIFORM_TILTS[np.abs(_UNIFORM_MEANS - mean).argmin()] if quantity.is_uniform else mean
            tilt[n] = np.float32(wanted) if quantity.spread else 0
        if decade in _KEPT_DECADES:
            kept.append(tilt.copy())
    return kept


def _raised_failures(train: BrakedTrain) -> Floats:
    """The true probabilities, then each kind and all together: at about one failure, and at the most that matter."""
    true = np.array([failure.probability for failure in train.failure])
    draws = np.array([train.draws(failure.per) for failure in train.failure])
    most = np.array([_most_failures(int(n), float(p)) for n, p in zip(draws, true, strict=True)])
    counts = np.sqrt(most * np.maximum(draws * true, 0.5)), most
    levels = [np.clip(count / draws, true, (1 + true) / 2) for count in counts]  # some units must still be sound
    raised = [np.where(kind, level, true) for kind in np.eye(len(true), dtype=bool) for level in levels]
    return np.array([true] * (len(true) + 1) + raised + (levels[:1] if len(true) > 1 else []))


def _most_failures(draws: int, p: float) -> int:
    counts = range(1, draws + 1)
    return max((n for n in counts if comb(draws, n) * p**n * (1 - p) ** (draws - n) > 10.0**-_DECADES), default=1)
