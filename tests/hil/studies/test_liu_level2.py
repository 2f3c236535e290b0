import pytest

from hil.studies import liu_level2
from hil.studies._liu_model import simulate


@pytest.mark.long
def test_in_their_model_loops_shorten_the_time_for_the_ten_trains():
    without, with_loops = (max(trace[-1][0] for trace in simulate(loops, 5, 3).values()) for loops in (0, 1))
    assert with_loops == pytest.approx(119 * 60, abs=5)  # the last train keeps its time of 09:59
    assert without > with_loops + 5 * 60


@pytest.mark.long
def test_two_trains_with_their_onboards_reach_the_first_station(tmp_path):
    rows = {row.figure: row for row in liu_level2.rows(tmp_path, pairs=1, legs=1)}
    time = rows["Time for all trains without loops, min"]
    assert (time.computed, time.with_onboard) == pytest.approx((25, 25), abs=0.1)  # the slow train's 08:25
    assert rows["Interventions of the on-boards"].with_onboard == 0
    assert (tmp_path / "liu-level2.png").stat().st_size > 10_000
