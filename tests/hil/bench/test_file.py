import codecs

import pytest

from hil import InputError
from hil.bench.bench import Bench
from hil.bench.file import load_bench
from hil.bench.wires import CanWire, SerialWire

BUS = {"bus": {"vehicle": {"interface": "socketcan", "channel": "can0"}}}
ENCODER = {"driver": "canopen-encoder", "bus": "vehicle", "node": 1, "wheel_diameter_m": 0.92}
MODULE = {"driver": "canopen-io", "bus": "vehicle", "node": 2, "outputs": {"emergency_brake": 1}}
RADAR = {"driver": "dbc", "simulated": True, "file": "iso11783", "speed_signal": "GroundBasedSpeed"}
READER = {"driver": "serial", "port": "/dev/etcs/btm"}
TEXT = '# Prüfstand\n[balise]\ndriver = "serial"\nport = "/dev/etcs/BTM"\n[computer]\nchannels = "2oo3"\n'


def test_the_example_loads_as_it_stands(shared):
    bench = load_bench(shared / "examples/bench.toml")
    [encoder] = bench.odometry
    assert (encoder.settings.node, encoder.settings.wheel_diameter_m) == (1, 0.92)
    assert encoder.wire == CanWire("vehicle", (("interface", "socketcan"), ("channel", "can0")))
    assert bench.balise.wire == SerialWire("/dev/etcs/btm", 115200)
    assert bench.train_interface.is_played


def test_ports_that_are_left_out_are_virtual_but_an_empty_file_is_refused(tmp_path):
    (tmp_path / "bench.toml").write_text("# to be filled in\n")
    with pytest.raises(InputError, match="is empty"):
        load_bench(tmp_path / "bench.toml")
    assert load_bench({"format": 1}).devices() == Bench().devices()


def test_keys_that_are_not_ours_go_to_python_can():
    bus = {"interface": "slcan", "channel": "/dev/ttyACM0", "bitrate": 250000, "latency_s": 0.004}
    wire = load_bench({"bus": {"a": bus}, "odometry": {"driver": "can", "bus": "a"}}).odometry[0].wire
    assert dict(wire.options) == {"interface": "slcan", "channel": "/dev/ttyACM0", "bitrate": 250000}
    assert wire.latency_s == 0.004


@pytest.mark.parametrize("key", ["fd_bitrate", "data_bitrate", "baudrate", "tty_baudrate", "channel_index"])
def test_a_backends_own_key_is_not_taken_for_a_misspelling(key):
    bench = load_bench({"bus": {"a": {"interface": "virtual", key: 1}}, "odometry": {"driver": "can", "bus": "a"}})
    assert (key, 1) in bench.odometry[0].wire.options


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("[balise]", "[Balise]").replace('driver = "serial"', 'DRIVER = "Serial"').encode(),
    ],
    ids=["byte-order mark", "UTF-16", "CRLF", "letter case"],
)
def test_a_file_as_people_save_it_gives_the_same_bench(tmp_path, saved):
    file = tmp_path / "bench.toml"
    file.write_text(TEXT, encoding="utf-8")
    clean = load_bench(file)
    file.write_bytes(saved)
    assert load_bench(file) == clean
    assert (clean.balise.wire.url, clean.channels) == ("/dev/etcs/BTM", 3)


@pytest.mark.parametrize(
    ("tables", "told"),
    [
        ({"format": 2}, "format"),
        ({"odometer": {}}, "Did you mean odometry?"),
        ({"odometry": {}}, "odometry.driver is missing"),
        ({"odometry": {"driver": "canopen_encoder"}}, "Did you mean canopen-encoder?"),
        ({"odometry": 3}, "give one [odometry], or up to 4"),
        ({"odometry": {"driver": "can"}}, "odometry.bus is missing"),
        ({"odometry": ENCODER}, "there is no [bus.vehicle]"),
        (BUS | {"odometry": ENCODER | {"bus": "vehicel"}}, "Did you mean vehicle?"),
        (BUS | {"odometry": ENCODER | {"node": 200}}, "odometry.node is 200"),
        (BUS | {"odometry": ENCODER | {"node": "1"}}, "odometry.node"),
        (BUS | {"odometry": ENCODER | {"wheel_diameter": 1}}, "Did you mean wheel_diameter_m?"),
        (BUS | {"odometry": [ENCODER, ENCODER]}, "odometry[2] uses node 1 on bus.vehicle"),
        (
            BUS | {"odometry": ENCODER | {"node": 127}, "train_interface": MODULE},
            "train_interface.master_node uses node 127 on bus.vehicle (socketcan can0), and so does odometry",
        ),
        (BUS | {"odometry": [ENCODER, {"driver": "can", "simulated": True}]}, "mixes real and simulated"),
        (BUS | {"odometry": ENCODER, "computer": {"shadow": True}}, "shadow mode forbids it"),
        ({"balise": READER | {"simulated": True}}, "balise.port does not go with simulated"),
        ({"balise": READER | {"baud": 3}}, "balise.baud is 3"),
        ({"balise": READER, "train_interface": READER}, "and so does balise"),
        ({"balise": {"driver": "rfid", "simulated": True, "tags": {"0102030405": "xyz"}}}, "tags.0102030405"),
        ({"balise": {"driver": "rfid", "simulated": True, "tags": {"0102030405": "00" * 128}}}, "is no telegram"),
        ({"bus": {"interface": "socketcan"}}, "as in [bus.vehicle]"),
        ({"bus": {"a": {"interface": "socket_can"}}}, "Did you mean socketcan?"),
        ({"bus": {"a": {"interface": "socketcan"}}}, "bus.a.channel is missing"),
        ({"bus": {"a": {"interface": "udp_multicast"}}}, "to the network"),
        ({"bus": {"a": {"interface": "virtual", "latency_s": 5}}}, "give 0 to 0.1"),
        ({"bus": {"a": {"interface": "socketcan", "channel": ""}}}, "bus.a.channel is ''"),
        ({"bus": {"a": {"interface": "virtual", "bitrat": 250000}}}, "bus.a.bitrat is not a known key. Did you mean"),
        ({"bus": {"a": {"interface": "virtual", "latency_ms": 5}}}, "Did you mean latency_s?"),
        ({"bus": {"a": {"interface": "virtual", "bitrate": 250}}}, "bus.a.bitrate is 250; give 5000 to"),
        ({"bus": {"a": {"interface": "virtual", "bitrate": "250k"}}}, "bus.a.bitrate is '250k'"),
        ({"balise": READER | {"port": ""}}, "balise.port is empty"),
        ({"balise": {"driver": "rfid", "simulated": True, "tags": {"12": 1}}}, "give 10 hexadecimal digits"),
        (BUS | {"train_interface": MODULE | {"outputs": {"emergency_brake": True}}}, "is true; give a whole number"),
        ({"odometry": RADAR | {"source_address": True}}, "odometry.source_address is true"),
        ({"odometry": RADAR | {"not_available": ["65535"]}}, "odometry.not_available[1] is '65535'"),
        ({"computer": {"channels": "3oo3"}}, "computer.channels"),
    ],
)
def test_a_mistake_is_told_with_its_key_and_its_cure(tables, told):
    with pytest.raises(InputError, match=r"^bench: ") as refusal:
        load_bench(tables)
    assert told in str(refusal.value)
