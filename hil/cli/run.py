"""`evc run` and `evc devices`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from hil.cli.recordings import Junit
from hil.errors import InputError
from hil.outputs import printable

_WHICH = "A scenario file, or a bundled example's name."
_Scenario = Annotated[str, typer.Argument(help=_WHICH)]
_Seed = Annotated[int | None, typer.Option(metavar="N", help="Replaces the scenario's seed.")]
_Json = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]
_All = Annotated[bool, typer.Option("--all", help="Tell every event, not only the main ones.")]


def run(
    scenario: Annotated[str | None, typer.Argument(help=f"{_WHICH} [default: demo]")] = None,
    line: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Import the line. Give it twice for two tables.")
    ] = None,
    train: Annotated[Path | None, typer.Option(metavar="FILE", help="Import the train.")] = None,
    level: Annotated[
        str | None, typer.Option("--level", metavar="LEVEL", help="Replaces the line's: 0, 1, 2, NTC or 'NTC 20'.")
    ] = None,
    policy: Annotated[
        str | None, typer.Option(metavar="NAME", help="Replaces the driver's policy, such as careful or eetc.")
    ] = None,
    grade: Annotated[
        int | None, typer.Option(metavar="N", help="The grade of automation, for a policy that plans.")
    ] = None,
    supplement_percent: Annotated[
        float | None, typer.Option(metavar="N", help="Added to the least running time, for stops without a time.")
    ] = None,
    list_examples: Annotated[bool, typer.Option("--list", help="List the bundled examples.")] = False,
    bench: Annotated[Path | None, typer.Option(metavar="FILE", help="Which devices are real, and where.")] = None,
    realtime: Annotated[bool, typer.Option("--realtime", help="Run by the wall clock, as a real wire does.")] = False,
    wiring: Annotated[
        str | None, typer.Option(metavar="NAME", help="virtual (the default), can, serial, or direct.")
    ] = None,
    seed: _Seed = None,
    as_json: _Json = False,
    every_event: _All = False,
    plot: Annotated[Path | None, typer.Option(metavar="FILE", help="Save a plot: .png, .svg or .pdf.")] = None,
    record: Annotated[Path | None, typer.Option(metavar="FILE", help="Record every cycle, as MCAP.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the recording if it exists.")] = False,
    report: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a self-contained HTML page.")] = None,
    junit: Junit = None,
    dmi: Annotated[bool, typer.Option("--dmi", help="Drive by hand, at a display in the browser.")] = False,
    dmi_port: Annotated[
        int | None, typer.Option(min=1, max=65535, metavar="PORT", help="The display's port. Implies --dmi.")
    ] = None,
) -> None:
    """Drive a train under supervision, and tell what happened and why."""
    if list_examples:
        _list_examples()
        return

    from hil.cli.keeping import Keeping
    from hil.cli.watching import Watcher
    from hil.running.lockstep import Progress
    from hil.running.run import Run, choose_bench
    from hil.scenario.scenario import load_scenario
    from hil.scenario.timetabled import driven_by

    loaded, chosen = load_scenario(scenario, line, train, level), choose_bench(bench, wiring)
    loaded = driven_by(loaded, policy, grade, supplement_percent, line if line and scenario is None else ())
    dmi = dmi or dmi_port is not None
    if dmi and wiring == "direct":
        raise InputError("The display runs by the wall clock, and the direct wiring cannot. Choose another.")
    realtime = realtime or dmi
    with Keeping(record, overwrite, report, junit, plot) as keeping:
        with Watcher(live_events=realtime or chosen.needs_wall_clock) as watcher, ExitStack() as stack:
            for note in loaded.notes:
                watcher.notify(printable(note))
            if chosen.shadow:
                watcher.notify("Shadow mode: nothing is sent, and no brake told of below is really applied.")
            progress: Progress = watcher.progress
            if dmi:
                from hil.dmi.display import open_display

                progress = stack.enter_context(open_display(dmi_port or 0, watcher.notify, also=progress))
            planned = Run(loaded, chosen, seed, progress, watcher.notify, keeping.destination, file=scenario)
            result = planned.with_onboard(realtime=realtime, direct=wiring == "direct")
        watcher.report(result, as_json=as_json, every_event=every_event)
        keeping.write(loaded, result)
    watcher.conclude(result)


def _list_examples() -> None:
    import tomllib

    from hil.examples import EXAMPLES

    for name, path in EXAMPLES.items():
        print(f"{name:<24}{tomllib.loads(path.read_text(encoding='utf-8'))['name']}")
    print(f"\nTo start a scenario of your own, copy one from {EXAMPLES['demo'].parent}", file=sys.stderr)


def devices(
    bench: Annotated[Path, typer.Option(metavar="FILE", help="Which devices to play, and on which wires.")],
    scenario: _Scenario = "demo",
    seed: _Seed = None,
    as_json: _Json = False,
    every_event: _All = False,
) -> None:
    """Play the simulated devices on real ports, for an on-board that runs elsewhere."""
    from hil.bench.file import load_bench
    from hil.cli.watching import Watcher
    from hil.running.run import Run
    from hil.scenario.scenario import load_scenario

    loaded, chosen = load_scenario(scenario), load_bench(bench)
    with Watcher(live_events=True) as watcher:
        result = Run(loaded, chosen, seed, watcher.progress, watcher.notify, file=scenario).devices_alone()
    watcher.report(result, as_json=as_json, every_event=every_event)
    watcher.conclude(result)
