import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hil
from hil.recording.cdr import LITTLE_ENDIAN
from hil.recording.cycle import CYCLE
from hil.recording.recording import Recording
from tests.hil.recordings import BRIEF, rewrite
from tests.hil.scenarios import scenario


@pytest.fixture(scope="module")
def brief(tmp_path_factory):
    hil.run(BRIEF, record=(path := tmp_path_factory.mktemp("brief") / "run.mcap"))
    return path


def with_cycle_changed(source, target, number, **values):
    def change(topic, sequence, data):
        if (topic, sequence) != ("/cycle", number):
            return data
        return CYCLE.pack(LITTLE_ENDIAN, *CYCLE.unpack(data)._replace(**values))

    return rewrite(source, target, change)


def test_a_file_that_another_writer_has_repacked_replays(evc, brief, tmp_path):
    outcome = evc("replay", rewrite(brief, tmp_path / "a.mcap", lambda *message: message[2]), "--json")
    assert (outcome.status, json.loads(outcome.out)["cycles"], json.loads(outcome.out)["identical"]) == (0, 150, True)


def test_a_changed_output_is_named_with_its_cycle(evc, brief, tmp_path):
    outcome = evc("replay", with_cycle_changed(brief, tmp_path / "a.mcap", 100, service_brake=True, mode=13))
    assert outcome.status == 1
    assert " ".join(outcome.out.split()) == (
        "Cycle 100, at 2.00 s, is the first that differs. "
        "service_brake recorded: True replayed: False mode recorded: TR replayed: FS"
    )


def test_a_changed_input_changes_what_the_on_board_says(evc, brief, tmp_path):
    outcome = evc("replay", with_cycle_changed(brief, tmp_path / "a.mcap", 70, odometry_speed_mps=40.0), "--json")
    first = json.loads(outcome.out)["first_difference"]
    assert (outcome.status, first["cycle"]) == (1, 70)
    assert {"speed_mps", "emergency_brake", "events"} <= {difference["output"] for difference in first["differences"]}


def test_a_missing_cycle_is_no_identical_replay(brief, tmp_path):
    path = rewrite(brief, tmp_path / "a.mcap", lambda topic, n, data: None if (topic, n) == ("/cycle", 9) else data)
    with pytest.raises(hil.InputError, match="cycle 9 is missing"):
        hil.replay(path)


@pytest.mark.parametrize("channels", ["2oo2", "2oo3"])
def test_a_corrupt_channel_is_corrupt_in_the_replay_too(tmp_path, channels):
    document = BRIEF | {"fault": [{"kind": "corrupt_channel", "at_s": 1}]}
    result = hil.run(document, bench={"computer": {"channels": channels}}, record=tmp_path / "a.mcap")
    assert any("channel" in event.detail for event in result.events_of("notice", "mode"))
    assert hil.replay(tmp_path / "a.mcap").identical


def test_a_run_with_faults_on_its_wires_and_its_radio_replays(tmp_path):
    faults = [{"kind": "corrupt_frames", "at_s": 1, "share": 0.1}, {"kind": "radio_loss", "at_s": 0, "share": 0.2}]
    document = scenario(track={"level": 2}, fault=faults, run={"max_time_s": 30})
    result = hil.run(document, wiring="serial", record=tmp_path / "a.mcap")
    assert {"wire", "radio"} <= {event.kind for event in result.events}
    assert hil.replay(tmp_path / "a.mcap").identical


@pytest.mark.parametrize("command", ["replay", "report", "export"])
@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.mcap", None, "cannot be read: No such file"),
        ("a.mcap", b"", "is empty"),
        ("a.toml", b"name = 'a'", "is no recording. Give a file that `evc run --record` wrote."),
        ("a.log", b"(1.0) can0 120#00", 'give a bus of a bench file log = "FILE"'),
        ("a.mcap", b"\x89MCAP0\n\1", "was copied as text"),
        ("a.mcap", b"\x89MCAP0\r\n\1\x08" + bytes(15), "holds no run of etcs-evc"),
    ],
)
def test_what_is_no_recording_is_named(evc, tmp_path, command, name, content, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    outcome = evc(command, tmp_path / name)
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith(f"{tmp_path / name}: ")
    assert message in outcome.err


def test_a_newer_format_asks_for_a_newer_release(brief, tmp_path):
    path = rewrite(brief, tmp_path / "a.mcap", lambda _, __, data: data.replace(b'{"format":1,', b'{"format":2,', 1))
    with pytest.raises(hil.InputError, match="has format 2, and this release reads format 1"):
        Recording(path)


def test_damage_is_located_and_its_cure_works(brief, tmp_path):
    data = bytearray(brief.read_bytes())
    data[data.rindex(b"\x28\xb5\x2f\xfd") + 40] ^= 1  # in the last zstd frame
    (path := tmp_path / "a.mcap").write_bytes(data)
    with pytest.raises(hil.InputError, match=r"is damaged: .* Its first \d+ bytes are sound") as refusal:
        hil.replay(path)
    path.write_bytes(data[: int(str(refusal.value).split("Its first ")[1].split()[0])])
    assert 100 < hil.replay(path).cycles <= 150


@pytest.mark.parametrize(
    ("mark", "shift"), [(b"/outputs", 3), (b"/outputs", -8), (b"\4\0\0\0zstd", -37)], ids=["topic", "id", "opcode"]
)
def test_damage_that_no_checksum_covers_loses_nothing_in_silence(brief, tmp_path, mark, shift):
    data = bytearray(brief.read_bytes())
    at = data.index(mark, data.index(mark) + 1) if b"zstd" in mark else data.index(mark)
    data[at + shift] = 0x7F
    (tmp_path / "a.mcap").write_bytes(data)
    with pytest.raises(hil.InputError, match="is damaged"):
        list(Recording(tmp_path / "a.mcap").cycles())


@settings(max_examples=60)
@given(st.floats(0, 1, exclude_max=True), st.binary(min_size=1, max_size=9), st.booleans())
def test_a_cut_or_damaged_file_gives_sound_cycles_or_a_message(brief, where, rubbish, is_cut):
    data = brief.read_bytes()
    at, sound = int(where * len(data)), [repr(cycle) for cycle in Recording(brief).cycles()]
    (path := brief.with_name("spoilt.mcap")).write_bytes(
        data[:at] if is_cut else data[:at] + rubbish + data[at + len(rubbish) :]
    )
    try:
        read = [repr(cycle) for cycle in Recording(path).cycles()]
    except hil.InputError:
        assert not is_cut or at < len(data) / 2
    else:
        assert read == sound[: len(read)]


def test_of_long_values_the_part_that_differs_is_shown(evc, overspeed, tmp_path):
    def change(topic, sequence, data):
        return data.replace(b'"]}', b'c0ffee"]}') if topic == "/juridical" else data

    *_, recorded, replayed = evc("replay", rewrite(overspeed[0], tmp_path / "a.mcap", change)).out.splitlines()
    assert recorded.startswith("    recorded: ...")
    assert recorded.replace("recorded", "replayed") == replayed + "c0ffee"
