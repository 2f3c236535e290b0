"""The C kernel that draws trains. It runs without the interpreter's lock, so threads draw side by side.

It is compiled for AVX-512, for AVX2 and for any processor, and the three give the same bits. Its loops rely on the
compiler to vectorise at -O2, as GCC does from version 12.
"""

from collections.abc import Sequence
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from evc.units import GRAVITY
from hil._native import ffi, lib
from hil.kdry.train import BrakedTrain

Floats = NDArray[np.float64]
BLOCK: Final[int] = lib.KDRY_BLOCK
BINS: Final[int] = lib.KDRY_BINS
BIN_WIDTH: Final[float] = 1 / lib.KDRY_BINS_PER_UNIT
PATHS: Final = ("plain", "avx2", "avx512")[: lib.kdry_best_path() + 1]
"""Those that this processor runs, the fastest last."""

_DRAWS_OF_32_BITS: Final = 2.0**32


def drawable(probabilities: Floats | Sequence[float]) -> Floats:
    """The next higher ones that the kernel can draw."""
    return np.ceil(np.asarray(probabilities, np.float64) * _DRAWS_OF_32_BITS) / _DRAWS_OF_32_BITS


class Kernel:
    """For one thread. Each draw writes over the arrays, which have a column for each train."""

    def __init__(self, train: BrakedTrain, seed: int, path: str = PATHS[-1]) -> None:
        self._seed, self._path = seed, PATHS.index(path)
        self._grip = ffi.new("float[]", _grip(train))
        self._train = ffi.new("kdry_train *", {"bogies": train.bogies, "grip": self._grip})
        for slot, quantity in zip(self._train.quantity, train.quantities, strict=True):
            slot.is_uniform, slot.shared_by = quantity.is_uniform, train.bogies // train.draws(quantity.per)
            slot.offset = quantity.mean - (quantity.spread if quantity.is_uniform else 0)
            slot.scale = quantity.spread * (2 if quantity.is_uniform else 1)
        self._train.failures = len(train.failure)
        for slot, failure in zip(self._train.failure, train.failure, strict=False):
            slot.shared_by, slot.force_left = train.bogies // train.draws(failure.per), failure.force_left_percent / 100
        self.bias([0.0] * len(train.quantities), [failure.probability for failure in train.failure])
        self._block = ffi.new("kdry_block *")
        rows = np.frombuffer(ffi.buffer(self._block), np.float32).reshape(-1, BLOCK)
        self.k, self.sums, failed = np.split(rows, [2, 2 + len(train.quantities)])
        """`k` has a row for dry and one for degraded rails."""
        self.failed = failed[: len(train.failure)]

    def bias(self, tilts: Floats | Sequence[float], failure_probabilities: Floats | Sequence[float]) -> None:
        for slot, tilt in zip(self._train.quantity, tilts, strict=True):
            slot.tilt = tilt
        for slot, probability in zip(self._train.failure, drawable(failure_probabilities), strict=False):
            slot.threshold = int(probability * _DRAWS_OF_32_BITS)

    def draw(self, block: int) -> None:
        lib.kdry_draw(self._train, self._path, self._seed, block, self._block)

    def count(self, blocks: range) -> NDArray[np.uint64]:
        """Histograms of k, as in `k`."""
        counts = np.zeros((2, BINS), np.uint64)
        rows: list[Any] = [ffi.from_buffer("uint64_t[]", row) for row in counts]
        for block in blocks:
            self.draw(block)
            lib.kdry_count(self._block, *rows)
        return counts


def _grip(train: BrakedTrain) -> list[float]:
    if train.adhesion is None:
        return [np.inf] * train.bogies
    places = np.linspace(0, 1, train.vehicles).repeat(train.bogies_per_vehicle)
    return [train.adhesion.gain(x) * GRAVITY / train.nominal_decel_mps2 for x in places]
