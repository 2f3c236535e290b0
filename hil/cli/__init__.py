"""The `evc` command. Heavy modules load only in the command that needs them."""

import errno
import os
import sys
from typing import Annotated

import typer

from hil.cli import (
    campaign,
    check,
    curves,
    doctor,
    juridical,
    kdry,
    message,
    plan,
    recordings,
    run,
    study,
    telegram,
    udev,
)
from hil.errors import HardwareError, InputError
from hil.outputs import printable

app = typer.Typer(
    help="An ETCS on-board computer and its test bench. An emulator: not certified, and not for a real train.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("run")(run.run)
app.command("devices")(run.devices)
app.command("check")(check.check)
app.command("replay")(recordings.replay)
app.command("report")(recordings.report)
app.command("export")(recordings.export)
app.command("curves")(curves.curves)
app.command("plan")(plan.plan)
app.command("kdry")(kdry.kdry)
app.command("study")(study.study)
app.command("campaign")(campaign.campaign)
app.add_typer(telegram.app, name="telegram")
app.add_typer(message.app, name="message")
app.add_typer(juridical.app, name="juridical")
app.command("doctor")(doctor.doctor)
app.command("udev")(udev.udev)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"etcs-evc {version('etcs-evc')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        try:
            app(prog_name="evc")
        finally:
            sys.stdout.flush()
    except (InputError, HardwareError) as error:
        print(*map(printable, str(error).split("\n")), sep="\n", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
    except BrokenPipeError:  # as with `| head`
        _discard_output()
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        _discard_output()
        print(f"The output cannot be written: {error.strerror}. Send it elsewhere.", file=sys.stderr)
        sys.exit(2)


def _discard_output() -> None:
    """Or the interpreter tries again to write it, as it ends."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
