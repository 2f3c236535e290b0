from drivers.realtime import MonotonicClock


def test_the_clock_rounds_up_to_a_tick_so_that_it_never_wakes_before_a_deadline(monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: 0.5 + 1e-9)
    clock = MonotonicClock()
    assert clock.wait_until(0.5 + 1e-9) == clock.now() == 0.5 + 2**-20
