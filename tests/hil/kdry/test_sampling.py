from math import comb, erfc, sqrt

import numpy as np
import pytest

from hil.kdry.factors import PROBABILITIES
from hil.kdry.kernel import PATHS, Kernel
from hil.kdry.sampling import importance_sampling, plain_sampling
from hil.kdry.train import BrakedTrain, load_train
from tests.hil.kdry.in_numpy import malvezzi_trains

MALVEZZI = load_train()


def train(**keys):
    return BrakedTrain.model_validate({"vehicles": 4, "nominal_decel_mps2": 1} | keys)


def normal(deviation, per):
    return {"distribution": "normal", "mean": 1, "standard_deviation": deviation, "per": per}


def solved(below, probability):
    low, high = 0, 2
    while high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (middle, high) if below(middle) < probability else (low, middle)
    return low


@pytest.mark.parametrize(
    ("per", "units", "p"), [("bogie", 8, 1e-15), ("bogie", 8, 1e-4), ("bogie", 8, 0.02), ("vehicle", 4, 1e-5)]
)
def test_normal_scatter_with_failures_meets_its_closed_form(per, units, p):
    """With n units at work, k is normal about n / units. Which n makes the tail changes from level to level."""

    def below(k):
        return sum(
            comb(units, n) * (1 - p) ** n * p ** (units - n) * erfc((n - k * units) / (0.08 * sqrt(2 * n))) / 2
            for n in range(1, units + 1)
        )

    failure = {"probability": p, "force_left_percent": 0, "per": per}
    found = importance_sampling(train(scatter={"pressure": normal(0.08, per)}, failure=[failure]), 500_000).dry
    for probability in PROBABILITIES:
        assert found.quantile(probability).k == pytest.approx(solved(below, probability), abs=0.002)


@pytest.mark.parametrize(("units", "p"), [(40, 0.5), (100, 0.45), (12, 0.1)])
def test_frequent_failures_meet_the_binomial_distribution(units, p):
    def at_least(count):
        return sum(comb(units, n) * p**n * (1 - p) ** (units - n) for n in range(count, units + 1))

    failure = {"probability": p, "force_left_percent": 50, "per": "vehicle"}
    found = importance_sampling(train(vehicles=units, bogies_per_vehicle=1, failure=[failure]), 200_000).dry
    for probability in (1e-3, 1e-6, 1e-9):
        failed = max(count for count in range(units + 1) if at_least(count) >= probability)
        quantile = found.quantile(probability)
        assert quantile.low <= 1 - failed / units / 2 <= quantile.high


def test_uniform_scatter_meets_the_corner_of_the_irwin_hall_distribution():
    # The sum s of 8 uniform draws is below 1 with the probability s^8 / 8!.
    friction = {"distribution": "uniform", "mean": 1, "half_range": 0.2, "per": "bogie"}
    found = importance_sampling(train(scatter={"friction": friction}), 200_000).dry
    for probability in (1e-5, 1e-9):
        assert found.quantile(probability).k == pytest.approx(0.8 + 0.05 * (40320 * probability) ** 0.125, abs=5e-4)


def test_the_intervals_hold_the_true_quantile():
    heavy = train(scatter={"mass": normal(0.1, "train")})
    found = [importance_sampling(heavy, 10_000, seed).dry.quantile(1e-9) for seed in range(20)]
    assert sum(quantile.low <= 1 / (1 + 0.1 * 5.997807) <= quantile.high for quantile in found) >= 18
    assert max(quantile.high - quantile.low for quantile in found) < 0.002


def test_the_kernel_agrees_with_the_equations_in_numpy():
    found = plain_sampling(MALVEZZI, 400_000)
    for distribution, ks in zip((found.dry, found.wet), malvezzi_trains(100_000), strict=True):
        for probability in (0.9, 0.5, 0.1, 0.01):
            assert distribution.quantile(probability).k == pytest.approx(np.quantile(ks, probability), abs=0.002)


def test_the_two_methods_agree_where_both_reach():
    plain, weighted = plain_sampling(MALVEZZI, 2_000_000), importance_sampling(MALVEZZI, 500_000)
    for probability in PROBABILITIES[:5]:
        for one, other in ((plain.dry, weighted.dry), (plain.wet, weighted.wet)):
            first, second = one.quantile(probability), other.quantile(probability)
            assert max(first.low, second.low) <= min(first.high, second.high)
            assert first.k == pytest.approx(second.k, abs=0.002)


@pytest.mark.parametrize("path", PATHS[1:])
def test_a_wide_path_gives_the_bits_of_the_plain_one(path):
    plain, wide = Kernel(MALVEZZI, 7, "plain"), Kernel(MALVEZZI, 7, path)
    for kernel in (plain, wide):
        kernel.bias([0.5, -0.2, -3, 0, -4, 2, -1], [0.1, 0.2])
        kernel.draw(3)
    assert plain.k.std() > 0.01
    for name in ("k", "sums", "failed"):
        assert np.array_equal(getattr(plain, name), getattr(wide, name))


@pytest.mark.parametrize(("sample", "trains"), [(plain_sampling, 3_000_000), (importance_sampling, 200_000)])
def test_a_result_depends_on_the_seed_and_not_on_the_threads(sample, trains):
    short = train(vehicles=1, scatter={"pressure": normal(0.05, "bogie")})
    one, three, other = (sample(short, trains, *how).dry.below for how in ((1, 1), (1, 3), (2, 1)))
    assert np.array_equal(one, three)
    assert not np.array_equal(one, other)
