"""The `bench` fixture: one test runs on virtual devices, or on those of `pytest --bench FILE`.

pytest loads this for every project in the environment, so the bench itself is imported only when it is asked for.
"""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

from hil.errors import HardwareError, InputError

if TYPE_CHECKING:
    from hil.bench.bench import Bench
    from hil.running.result import Result
    from hil.running.run import Source

_BENCH = pytest.StashKey["Bench"]()
_HARDWARE_FAILED = 3


@dataclass(frozen=True, slots=True)
class BenchFixture:
    _bench: "Bench"
    _test: pytest.Item

    @property
    def channels(self) -> int:
        return self._bench.channels

    @property
    def shadow(self) -> bool:
        return self._bench.shadow

    def require_simulated(self, port: str) -> None:
        """Skips the test if that device is real. Only a simulated `"odometry"` lets the simulated driver move."""
        devices = [device for device in self._bench.with_receiver().devices() if device.port_name == port]
        if not devices:
            cure = "Give odometry, balise, train_interface or track_circuit."
            pytest.fail(f"There is no port {port!r}. {cure}", pytrace=False)
        if not devices[0].is_played:
            pytest.skip(f"the {port} device of {self._bench.source} is real")

    def run(self, scenario: "Source", *, seed: int | None = None) -> "Result":
        """As `hil.run`. It skips a test whose faults this bench cannot make, and tells the story of one that fails."""
        from hil.cli.account import account

        try:
            result = self._run(scenario, seed)
        except HardwareError as error:
            pytest.exit(str(error), _HARDWARE_FAILED)
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        self._test.add_report_section("call", "run", account(result, every_event=False))
        return result

    def _run(self, scenario: "Source", seed: int | None) -> "Result":
        from hil.running.faults import obstacle
        from hil.running.run import Run
        from hil.scenario.scenario import load_scenario

        loaded = load_scenario(scenario)
        for fault in loaded.fault:
            if why := obstacle(fault, self._bench):
                pytest.skip(f"{self._bench.source} cannot make the fault {fault.kind}: {why}")
        return Run(loaded, self._bench, seed).with_onboard()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("etcs-evc").addoption(
        "--bench", dest="etcs_bench", type=Path, metavar="FILE", help="run the bench fixture on this bench file"
    )


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests(early_config: pytest.Config) -> None:
    """Before a conftest puts its folder on the path, where a test folder named `evc` or `drivers` would hide ours."""
    if early_config.known_args_namespace.etcs_bench:
        import_module("hil.bench.file")


def pytest_configure(config: pytest.Config) -> None:
    if (file := config.getoption("etcs_bench")) is None:
        return
    from hil.bench.file import load_bench

    try:
        chosen = config.stash[_BENCH] = load_bench(file)
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    if chosen.needs_wall_clock and config.getoption("numprocesses", None):
        raise pytest.UsageError(f"{file} has real wires, which tests cannot share. Leave out -n.")


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> BenchFixture:
    """Runs scenarios on the devices of --bench FILE, or else on virtual ones."""
    from hil.bench.bench import Bench

    return BenchFixture(request.config.stash.get(_BENCH, Bench()), request.node)
