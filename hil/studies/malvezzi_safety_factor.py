"""Malvezzi: the safety factor of a high speed train's emergency brake

Malvezzi, Bartolini, Rinchi and Rindi, "Analysis of braking performance for the definition of emergency braking
intervention in ATP systems". Table 2 gives k, the real over the nominal deceleration, by probability. It is met with
one fitted parameter.

The train is the paper's Table 1, as bundled with `evc kdry`. Assumed: two bogies to a vehicle, 70 % of a bogie's force
left after a partial failure, and degraded rails in 20 % of all stops. The paper only plots how adhesion rises along
the train, and calls it a parabola. Here it is that of the first vehicle times 1 + G x², with x from 0 to 1 at the last.
G is the one fitted parameter: it is chosen so that k matches at a probability of 1e-2. The other parabola,
1 + G (2x - x²), is fitted likewise to show what that choice is worth.

Table 2 mixes dry and degraded rails. ETCS keeps them apart, so its Kdry_rst is higher than the paper's k.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Final

from hil.kdry.distribution import Distribution
from hil.kdry.factors import Factors
from hil.kdry.sampling import importance_sampling, plain_sampling
from hil.kdry.train import BrakedTrain, load_train
from hil.studies import Row

TABLE_2: Final = {8: 0.5873, 7: 0.6023, 6: 0.6230, 5: 0.6465, 4: 0.6728, 3: 0.7029, 2: 0.7411, 1: 0.8083}
"""k at a probability of ten to the minus so many."""
DEGRADED_SHARE: Final = 0.2
_FITTED_AT: Final = 2
_TOLERANCE: Final = 0.015


def rows(plots: Path | None) -> Iterator[Row]:
    rise = _fitted_rise("steepening")
    train = _train(rise, "steepening")
    estimate = importance_sampling(train)
    mixed = estimate.mixed(DEGRADED_SHARE)
    fitted = "G, the rise of adhesion along the train"
    yield Row("G, the rise of adhesion from the first vehicle to the last", rise, fitted=fitted)
    for decade, published in TABLE_2.items():
        figure, k = f"Table 2: k at a probability of 1e-{decade}", mixed.quantile(10.0**-decade).k
        yield Row(figure, k, published, _TOLERANCE, fitted=fitted if decade == _FITTED_AT else "")
    other_rise = _fitted_rise("levelling")
    for figure, other in ((f"the other parabola, G = {other_rise:.2f}", other_rise), ("no rise of adhesion", 0.0)):
        found = importance_sampling(_train(other, "levelling")).mixed(DEGRADED_SHARE)
        yield Row(f"Greatest difference from Table 2 with {figure}", _greatest_difference(found))
    factors = Factors.of(train, estimate)
    yield Row("Kdry_rst at 99.9999999 %, on dry rails alone", factors.levels[-1].kdry_rst)
    yield Row("Kwet_rst", factors.kwet_rst or 0.0)
    if plots:
        from hil.kdry.plot import plot_tails

        tails = {"Dry rails": estimate.dry, "Degraded rails": estimate.wet, "20 % degraded, as in the paper": mixed}
        marks = "Table 2", list(TABLE_2.values()), [10.0**-decade for decade in TABLE_2]
        plot_tails(f"{train.name}, with G fitted at 1e-2", tails, marks, plots / "malvezzi-safety-factor.png")


def _train(rise: float, law: str) -> BrakedTrain:
    train = load_train()
    assert train.adhesion
    adhesion = train.adhesion.model_copy(update={"rise_percent": 100 * rise, "rise_law": law})
    return train.model_copy(update={"adhesion": adhesion})


def _fitted_rise(law: str) -> float:
    low, high = 0.0, 1.0
    while high - low > 0.002:
        rise = (low + high) / 2
        k = plain_sampling(_train(rise, law), 500_000).mixed(DEGRADED_SHARE).quantile(10.0**-_FITTED_AT).k
        low, high = (rise, high) if k < TABLE_2[_FITTED_AT] else (low, rise)
    return (low + high) / 2


def _greatest_difference(found: Distribution) -> float:
    return max(abs(found.quantile(10.0**-decade).k - published) for decade, published in TABLE_2.items())
