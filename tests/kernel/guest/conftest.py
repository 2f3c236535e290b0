"""These run inside the guest: see tests/kernel/__main__.py."""

import multiprocessing
import os
import re
import sys
from importlib import import_module
from pathlib import Path
from tempfile import mkdtemp

import pytest

from hil.cli import main
from tests.hil.conftest import Outcome
from tests.kernel.guest import machine

for module in ("hil.cli.watching", "hil.host.doctor", "hil.running.run"):
    import_module(module)


class Evc:
    """The `evc` command in a process of its own. It is forked, so that the imports above are paid for once."""

    def __init__(self, *arguments, prepare=lambda: None):
        folder = Path(mkdtemp())
        self._out, self._err = folder / "out", folder / "err"

        def command():
            sys.argv = ["evc", *map(str, arguments)]
            sys.stdout, sys.stderr = self._out.open("w"), self._err.open("w")
            prepare()
            main()

        self.process = multiprocessing.get_context("fork").Process(target=command)
        self.process.start()

    def outcome(self):
        self.process.join()
        return Outcome(self.process.exitcode, self._out.read_text(), self._err.read_text())


@pytest.fixture(scope="session")
def evc():
    return Evc


@pytest.fixture(scope="session")
def install_rule():
    def install(*arguments):
        outcome = Evc("udev", *arguments).outcome()
        assert outcome.status == 0, outcome.err
        Path("/etc/udev/rules.d", re.search(r"> (\S+)", outcome.err)[1]).write_text(outcome.out)
        machine.output("udevadm", "control", "--reload")
        return outcome

    return install


@pytest.fixture(scope="session", autouse=True)
def _bench(install_rule):
    """Sets the bench up as the manual says: print each rule, install it, and plug the adapter in again."""
    if "ETCS_KERNEL_GUEST" not in os.environ:
        pytest.exit("These checks change the system that they run on. Use `make test-kernel`.")
    install_rule()
    machine.plug("FAR")
    machine.plug("NEAR")
    install_rule(machine.tty_of("NEAR"), "--name", "btm")
    machine.unplug("NEAR")
    machine.plug("NEAR")
    for name in machine.CARDS:
        install_rule(machine.interface_of(name), "--name", name, "--bitrate", 250000)
        machine.remove_card(name)
        machine.insert_card(name)
