"""Boots the guest under QEMU, and plugs its USB adapters in and out as it asks. Arguments go to its pytest.

`make test-kernel` takes about 3 minutes of one core, and needs Debian on amd64 with the packages that `.ci/run` names.
It unpacks 75 MB more into build/kernel. `python -m tests.kernel -k unplugged` runs a part.

Real are SocketCAN with `kvaser_pci`, the USB stack with `ftdi_sio` and `cdc_acm`, udev with our rules, and our
commands. Emulated are two PCI cards on one bus, two FTDI adapters (0403:6001) on one cable, and a CDC ACM gadget with
a CANable's ids (16d0:117e). Bus-off is an error frame written to vcan, and a full queue is a stalled `tbf`.
"""

import json
import os
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.kernel.image import build

QEMU = "qemu-system-x86_64"
PATIENCE_S = 900
OPTIONS = (
    "-accel tcg -m 1024 -nodefaults -nic none -display none -no-reboot -serial stdio"
    # The guest's clock counts instructions, 1 ns each, and skips idle time. A stall of the host does not show in it.
    " -icount shift=0,sleep=off -rtc clock=vm"
    " -device qemu-xhci"
    " -object can-bus,id=wire -device kvaser_pci,canbus=wire,addr=8 -device kvaser_pci,canbus=wire,addr=9"
)


class Adapters:
    """Emulated FTDI adapters, known by their serial numbers. NEAR and FAR are joined by a null-modem cable."""

    def __init__(self, folder, monitor):
        self._folder, self._monitor, self._numbers = folder, monitor.makefile("rw"), count()
        for end, other in (("NEAR", "FAR"), ("FAR", "NEAR")):
            os.mkfifo(folder / f"{end}.in")
            (folder / f"{other}.out").symlink_to(f"{end}.in")
        self._ask("qmp_capabilities")

    def plug(self, serial):
        # What was sent to an adapter that was not there is lost.
        waiting = os.open(self._folder / f"{serial}.in", os.O_RDWR | os.O_NONBLOCK)
        with suppress(BlockingIOError):
            os.read(waiting, 1 << 20)
        os.close(waiting)
        chardev = f"line{next(self._numbers)}"  # QEMU may still hold the last one
        self._ask("chardev-add", id=chardev, backend={"type": "pipe", "data": {"device": str(self._folder / serial)}})
        port = {"NEAR": "1", "FAR": "2"}[serial]
        self._ask("device_add", driver="usb-serial", id=serial, serial=serial, chardev=chardev, port=port)

    def unplug(self, serial):
        self._ask("device_del", id=serial)
        while any(child["name"] == serial for child in self._ask("qom-list", path="/machine/peripheral")):
            pass

    def _ask(self, command, **arguments):
        print(json.dumps({"execute": command, "arguments": arguments}), file=self._monitor, flush=True)
        for reply in map(json.loads, self._monitor):
            if "error" in reply:
                raise RuntimeError(f"QEMU refuses {command}: {reply['error']['desc']}")
            if "return" in reply:
                return reply["return"]
        raise RuntimeError("QEMU has ended")


def serve(console, adapters):
    """Shows the guest's console, and obeys the requests in it. Gives the exit status of its tests."""
    for line in console:
        text, _, request = line.partition("@host ")
        print(text, end="", flush=True)
        match request.split():
            case ["plug", serial]:
                adapters.plug(serial)
            case ["unplug", serial]:
                adapters.unplug(serial)
            case ["exit", status]:
                return int(status)
    return f"The guest crashed, or did not finish in {PATIENCE_S} s."


def main():
    if not shutil.which(QEMU):
        return f"There is no {QEMU}. Install it: sudo apt-get install qemu-system-x86"
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        kernel = build(folder / "initramfs")
        print(f"Booting {kernel.name}. The times below are the guest's, and measure nothing.", flush=True)
        monitor, far = socket.socketpair()
        command = [
            *(QEMU, *OPTIONS.split(), "-kernel", kernel, "-initrd", folder / "initramfs"),
            *(
                "-append",
                " ".join(["console=ttyS0 panic=-1 quiet mitigations=off cryptomgr.notests --", *sys.argv[1:]]),
            ),
            *("-chardev", f"socket,id=monitor,fd={far.fileno()}", "-mon", "monitor,mode=control"),
        ]
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "pass_fds": [far.fileno()]}
        with monitor, subprocess.Popen(command, text=True, errors="replace", **pipes) as qemu:
            far.close()
            alarm = threading.Timer(PATIENCE_S, qemu.kill)
            alarm.start()
            try:
                return serve(qemu.stdout, Adapters(folder, monitor))
            finally:
                alarm.cancel()
                qemu.kill()


sys.exit(main())
