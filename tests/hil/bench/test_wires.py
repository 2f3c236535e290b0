"""What is told of a wire that cannot serve."""

import sys

import pytest

import hil
from drivers import CanLink, SerialLink
from hil.bench.wires import CanWire, SerialWire


def test_a_backend_that_is_not_installed_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "can.interfaces.gs_usb", None)
    with pytest.raises(hil.HardwareError, match=r"pip install 'python-can\[gs_usb\]'"):
        CanWire("a", (("interface", "gs_usb"), ("channel", "0"))).open(CanLink, 0.0)


@pytest.mark.parametrize("name", [".", "file"])
def test_a_folder_or_a_file_is_not_a_serial_port(tmp_path, name):
    (tmp_path / "file").touch()
    path = str(tmp_path / name)
    with pytest.raises(hil.HardwareError, match="it is not a serial port"):
        SerialWire(path, 9600).open(SerialLink, 0.0)
    with pytest.raises(hil.HardwareError, match="it is not a serial port"):
        CanWire("a", (("interface", "slcan"), ("channel", path))).open(CanLink, 0.0)


def test_a_bus_within_one_process_is_refused_for_a_run_in_two():
    bench = {"bus": {"a": {"interface": "virtual"}}, "odometry": {"driver": "can", "bus": "a", "device_bus": "a"}}
    with pytest.raises(hil.InputError, match="Use a vcan interface"):
        hil.run("desk", bench=bench)
