"""The files that `evc run` leaves behind."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Self

from hil.errors import InputError
from hil.outputs import Destination, is_recording
from hil.plots import check_plot_target
from hil.report import check_targets
from hil.running.result import Result
from hil.scenario.scenario import Scenario


class Keeping:
    """It refuses a bad name before the run. A report is made from a recording, if need be a temporary one."""

    def __init__(
        self, record: Path | None, overwrite: bool, report: Path | None, junit: Path | None, plot: Path | None
    ) -> None:
        check_targets(report, junit, record, plot)
        if plot:
            check_plot_target(plot)
        self._report, self._junit, self._plot = report, junit, plot
        self._scratch = TemporaryDirectory(prefix="evc-") if report and not record else None
        record = Path(self._scratch.name, "run.mcap") if self._scratch else record
        self.destination = Destination(record, overwrite) if record else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._scratch:
            self._scratch.cleanup()

    def write(self, scenario: Scenario, result: Result) -> None:
        """One file that fails does not cost the others."""
        failures = []
        for path, write in ((self._junit, _junit), (self._plot, _plot), (self._report, self._page)):
            try:
                if path:
                    write(scenario, result, path)
            except InputError as error:
                failures.append(str(error))
        if failures and not (result.recording_failure or result.bench_failure):
            raise InputError("\n".join(failures))
        for failure in failures:  # the exit status is then that of the run
            print(failure, file=sys.stderr)

    def _page(self, _scenario: Scenario, _result: Result, path: Path) -> None:
        from hil.recording.recording import Recording
        from hil.report.page import write_report

        assert self.destination is not None
        if not is_recording(self.destination.path):
            raise InputError(f"{path}: is not written, since nothing of the run was recorded.")
        write_report(Recording(self.destination.path), path)


def _junit(_scenario: Scenario, result: Result, path: Path) -> None:
    from hil.report.junit import write_junit

    write_junit(result.name, result, path)


def _plot(scenario: Scenario, result: Result, path: Path) -> None:
    from hil.plots.run import plot_run
    from hil.plots.traffic import plot_traffic

    if result.analysis:
        plot_traffic(result.name, result.analysis, path)
    else:
        plot_run(scenario, result, path)
