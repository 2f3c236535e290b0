"""Many trains: Liu's ten, and how the cost grows with their number."""

import time

from hil.studies import liu_level2
from tests.benchmarks.measure import Figure, cpu_seconds
from tests.hil.traffic.harness import run, small_line


def one_after_another(count):
    """Every 90 s over 1.2 km, so that each has the line as the one before had it."""
    result = run(small_line(max_time_s=20_000, train=[{"count": count, "every_s": 90, "to_m": 1400}]))
    assert result.traffic.ended == "every train has left the line"


def all_at_once(count):
    """1.2 km apart on a line that holds them all, each for 1.2 km."""
    trains = [{"from_m": 200 + 1200 * n, "to_m": 1400 + 1200 * n} for n in range(count)]
    result = run(small_line({"length_m": 130_000}, train=trains))
    assert result.traffic.ended == "every train has left the line"


def hundred_to_ten(work):
    """The runs of ten come before and after, to meet the same noise."""
    before, hundred, after = (cpu_seconds(lambda n=n: work(n), calls, 1) for n, calls in ((10, 2), (100, 1), (10, 2)))
    return 2 * hundred / (before + after)


def figures():
    one_after_another(2)
    yield Figure("A hundred trains against ten, one after another", hundred_to_ten(one_after_another), "times", 12)
    yield Figure("A hundred trains against ten, all on the line at once", hundred_to_ten(all_at_once), "times", 12)
    for loops in (0, 1):
        start = time.process_time()
        liu_level2.drive(loops)
        yield Figure(f"Liu's ten trains {'with' if loops else 'without'} loops", time.process_time() - start, "s", 60)
