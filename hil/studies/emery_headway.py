"""Emery: headways at 300 km/h under fixed block, moving block and REBAD

Emery, "Enhanced ETCS_L2/L3 train control system". Simulated headways at 300 km/h meet the paper's equations. Its
savings are not reproduced: it gives no deceleration, and no single one yields them all.

The paper does not give d; 0.5 m/s² is taken here. Its equations (1) and (2) are the published values of the simulated
rows. A simulated headway is searched for by bisection, to 0.25 s: two trains run at 300 km/h, each with its on-board
and its authorities as bits, and the follower's permitted speed must never fall below its speed.

Under the paper's assumptions, the line is level, a train is 400 m long and the overlap 100 m. A block is 1/n of the
braking distance. The service brake gives d at every speed, and the emergency brake is too strong to matter. Odometers
are perfect, and there is no margin behind the confirmed rear. The 10 s of watching, interlocking and system time are
the on-board's 4 s for the driver, 5 s for the service brake to build up, and 1 s to detect a clear section or between
position reports. The radio's delay and the balises' accuracy remain, and make the excess over the equations. For
REBAD the emergency brake gives the paper's 0.74 m/s², at once.

With the on-board's margins, the same train's emergency brake guarantees those 0.74 m/s² after the paper's 3 s, and
traction takes 1 s to cut off. The rest are the bench's defaults: odometers within 2 %, 25 m behind the confirmed rear,
and reports every 2 s, or every second for REBAD. The leader's service brake gives at most 0.8 m/s², which is our
choice. Most margins are on the emergency brake's curve, so they cost little while a weak service brake sets the
headway. A further case therefore takes 0.74 m/s² for d.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import Any, Final

from evc.units import KMH
from hil.running.run import run
from hil.studies import Row

SPEED_KMH: Final = 300
D_MPS2: Final = 0.5
EBMD_MPS2: Final = 0.74

_SPEED: Final = SPEED_KMH * KMH
_LENGTH_M, _OVERLAP_M, _SYSTEM_S = 400, 100, 10
_RESOLUTION_S: Final = 0.25
_START_M: Final = 500
_RUN_UP_S: Final = 42.0
_INDICATION, _PERMITTED = 0, 1  # among a sample's limits
_AWAITS_AUTHORITY: Final = [{"at_s": 0, "direction": "neutral"}, {"at_s": 5, "direction": "forward"}]
_TRAIN: Final = {
    "length_m": _LENGTH_M,
    "max_speed_kmh": SPEED_KMH + 10,
    "brake_position": "passenger_p",
    "service_brake_interface": True,
    "service_build_up_s": 5,
    "kdry_rst": 1,
    "kwet_rst": 1,
    "rebad_sbmd_mps2": 0.8,
    # Under full power it soon has its speed, and then keeps it. The force fades no faster than the on-board's A_est.
    "mass_t": 100,
    "traction_kn": [[0, 600], [150, 430], [250, 250], [290, 110], [298, 50], [SPEED_KMH, 0]],
    **dict.fromkeys(("davis_a_n", "davis_b_n_per_kmh", "davis_c_n_per_kmh2"), 0),
}


def headway(n: float, d: float = D_MPS2, speed: float = _SPEED) -> float:
    """Equation (1), with n blocks to the braking distance."""
    return _SYSTEM_S + (1 + 1 / n) * speed / (2 * d) + (_OVERLAP_M + _LENGTH_M) / speed


def moving_headway(d: float = D_MPS2, speed: float = _SPEED) -> float:
    """Equation (2)."""
    return speed / (2 * d) + 500 / speed + 10


@dataclass(frozen=True, slots=True)
class Case:
    separation: str
    n: float = inf
    d: float = D_MPS2
    ideal: bool = True
    limit: int = _PERMITTED

    def least_headway(self, least: float = 64.0, most: float = 128.0) -> float:
        near, far, found = least, most, None
        while far - near > _RESOLUTION_S:
            tried = (near + far) / 2
            if (headway_s := self.free_headway(tried)) is None:
                near = tried
            else:
                far, found = tried, headway_s
        if found is None or near == least:
            raise RuntimeError(f"the headway of {self} is not between {least:g} and {most:g} s")
        return found

    def free_headway(self, apart_s: float) -> float | None:
        """On true positions, of trains that start together about so far apart. None if the follower is hindered."""
        result = run(self.scenario(apart_s), wiring="direct")
        for sample in result.samples:
            is_free = (
                SPEED_KMH - 0.1 < sample.speed_kmh <= sample.limits_kmh[self.limit] if sample.limits_kmh else False
            )
            if sample.time_s >= _RUN_UP_S and not is_free:
                return None
        assert result.traffic
        leader, follower = (result.traffic.train(name).trace[-1] for name in ("leader", "follower"))
        return (leader.position_m - follower.position_m) / _SPEED

    def scenario(self, apart_s: float) -> dict[str, Any]:
        block_m = _SPEED**2 / (2 * self.d) / self.n
        lasts_s = _RUN_UP_S + max(block_m / _SPEED + 2, 14)  # a whole block, or from one balise group to the next
        ahead_m = _START_M + apart_s * _SPEED
        track = {"level": 2, "length_m": 32_000, "speed_limits_kmh": SPEED_KMH + 10}
        keys = {"overlap_m": _OVERLAP_M} | ({"margin_m": 0, "reports_every_s": 1} if self.ideal else {})
        return {
            "train": _TRAIN | self._brakes(),
            "track": track | ({"signal_spacing_m": block_m} if block_m else {}),
            "odometer": {"accuracy_percent": 0} if self.ideal else {"error_percent": 0},
            "driver": {"policy": "full_power", "action": _AWAITS_AUTHORITY},
            "traffic": {
                "watch": "follower",
                "overlap_m": _OVERLAP_M,
                "detection_s": 1,
                self.separation: {} if block_m else keys,
                "train": [{"name": "leader", "from_m": ahead_m}, {"name": "follower", "from_m": _START_M}],
            },
            "run": {"cycle_s": 0.1, "max_time_s": lasts_s},
        }

    def _brakes(self) -> dict[str, float]:
        is_overlooked = self.ideal and self.separation != "rebad"
        return {
            "service_decel_mps2": self.d,
            "emergency_decel_mps2": 5 if is_overlooked else EBMD_MPS2,
            "emergency_build_up_s": 0 if self.ideal else 3,
            "traction_cut_off_s": 0 if self.ideal else 1,
        }


_CASES: Final = {
    "5 blocks": Case("fixed_block", 5),
    "6 blocks": Case("fixed_block", 6),
    "Moving block": Case("moving_block"),
    "Moving block at 0.74 m/s²": Case("moving_block", d=EBMD_MPS2),
    "REBAD": Case("rebad"),
}


def rows(plots: Path | None) -> Iterator[Row]:
    yield from _equations()
    ideal = {name: case.least_headway() for name, case in _CASES.items()}
    real = {
        name: replace(case, ideal=False).least_headway(ideal[name] - 2, ideal[name] + 14)
        for name, case in _CASES.items()
    }
    for name, case in _CASES.items():
        if name != "REBAD":
            equation, number = (headway(case.n), 1) if case.n < inf else (moving_headway(case.d), 2)
            figure = f"{name}: simulated headway against equation ({number}) (s)"
            yield Row(figure, ideal[name], round(equation, 2), 2, real[name])
    reading = moving_headway(EBMD_MPS2)
    note = f"equation (2) at {EBMD_MPS2} m/s² gives {reading:.1f} s"
    yield Row("REBAD: simulated headway (s)", ideal["REBAD"], with_onboard=real["REBAD"], note=note)
    gains = [found["Moving block"] - found["REBAD"] for found in (ideal, real)]
    note = f"the paper's decelerations are not given; the equations give {moving_headway() - reading:.1f} s"
    yield Row("REBAD's gain over moving block (s)", gains[0], 45, with_onboard=gains[1], note=note)
    for name in _CASES:
        yield Row(f"{name}: cost of the on-board's margins (s)", round(real[name] - ideal[name], 2) or 0.0)
    moving = real["Moving block"]
    unwarned = Case("moving_block", ideal=False, limit=_INDICATION).least_headway(moving, moving + 16)
    yield Row("Moving block: further cost of never showing the indication (s)", unwarned - moving)
    if plots:
        _plot(ideal, real, plots / "emery-headway.png")


def _equations() -> Iterator[Row]:
    yield Row(
        "Equation (1) for a million blocks, less equation (2) (s)", round(headway(1e6) - moving_headway(), 3), 0, 0.1
    )
    yield Row("Mean deceleration of a stop in 4690 m (m/s²)", _SPEED**2 / (2 * 4690), EBMD_MPS2, 0.005)
    for figure, published, fewer, more in (("5 to 6 blocks", 3, 5, 6), ("6 blocks to moving block", 10, 6, inf)):
        saving = headway(fewer) - headway(more)
        note = f"d is not given; the published figure needs {D_MPS2 * saving / published:.2f} m/s²"
        yield Row(f"Saving from {figure}, by the equations (s)", saving, published, note=note)


def _plot(ideal: dict[str, float], real: dict[str, float], path: Path) -> None:
    from matplotlib.figure import Figure

    from hil.plots.figure import dress, save

    figure = Figure(figsize=(10, 4.5), layout="constrained")
    axes = figure.subplots()
    equations = {name: headway(case.n, case.d) for name, case in _CASES.items() if name != "REBAD"}
    columns = {"Equations (1) and (2)": equations, "Simulated under their assumptions": ideal, "With the margins": real}
    for shift, (label, found) in enumerate(columns.items(), -1):
        bars = axes.bar([n + 0.27 * shift for n in range(len(found))], list(found.values()), 0.25, label=label)
        axes.bar_label(bars, fmt="%.1f", fontsize=8)
    dress(axes, f"Least headway at {SPEED_KMH} km/h; d is {D_MPS2} m/s² unless stated")
    axes.set_xticks(range(len(_CASES)), list(_CASES))
    axes.set_ylabel("Headway (s)")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    save(figure, path)
