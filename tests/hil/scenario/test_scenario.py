from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hil
from hil import InputError
from hil.examples import EXAMPLES
from hil.scenario.scenario import load_scenario
from hil.scenario.text import MAX_FILE_BYTES
from tests.hil.scenarios import BASE, GAMMA, scenario

TEXT = EXAMPLES["demo"].read_text().replace("A driver", "Zürich: a driver")
REGENERATIVE = {"brakes": ["regenerative"], "emergency_decel_mps2": 0.05}
ON_SIGHT = {"mode": "on_sight", "from_m": 900, "to_m": 1200}
WEAK_ALONE = [REGENERATIVE, {"brakes": ["regenerative", "magnetic_shoe"], "emergency_decel_mps2": 1.2}]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"train": {"lenght_m": 1, "length_m": None}}, "train.lenght_m is not a known key. Did you mean length_m?"),
        ({"train": {"length": 1}}, "Did you mean length_m?"),
        ({"train": {"policy": "careful"}}, "train.policy is not a known key. It belongs under [driver]."),
        ({"trian": {}}, "Did you mean train?"),
        ({"train": {"length_m": None}}, "train.length_m is missing"),
        ({"train": {"length_m": nan}}, "train.length_m is nan; give a finite number"),
        ({"train": {"length_m": -5}}, "train.length_m is -5; give at least 1"),
        ({"train": {"length_m": "200"}}, "train.length_m is '200'; give a number, without quotes"),
        ({"train": {"length_m": True}}, "train.length_m is true; give a number"),
        ({"train": {"brake_percentage": 300}}, "brake_percentage is 300; the conversion model takes 30 to 250. Give"),
        ({"train": {"max_speed_kmh": 250}}, "train.max_speed_kmh is 250; the conversion model takes 5 to 200"),
        ({"train": {"kdry_rst": 0.9}}, "train.kdry_rst does not go with brake_percentage"),
        ({"train": {"brake_percentage": None}}, "train.emergency_decel_mps2 is missing"),
        ({"train": GAMMA | {"emergency_react_s": 9}}, "train.emergency_react_s is 9; give at most the build-up"),
        ({"train": GAMMA | {"service_decel_mps2": [[n, 1] for n in range(8)]}}, "has 8 rows, and the limit is 7"),
        ({"train": {"brake_position": "passanger_p"}}, "Did you mean passenger_p?"),
        ({"track": {"speed_limits_kmh": [[0, 80], [900, 60], [500, 40]]}}, "has 500 after 900 in row 3; sort"),
        ({"track": {"speed_limits_kmh": [[100, 80]]}}, "track.speed_limits_kmh starts at 100; add a row from 0"),
        ({"track": {"speed_limits_kmh": [[0, inf]]}}, "has the value inf in row 1"),
        ({"track": {"gradients_permille": [[nan, 0]]}}, "track.gradients_permille has row 1 start at nan"),
        ({"track": {"gradients_permille": [[0, 0], [900, -80]]}}, "is -80 from 900 m, which pulls at 0.769 m/s²"),
        ({"track": {"length_m": 1e9}}, "track.length_m is 1000000000.0; give at most 2,000,000"),
        ({"train": {"length_m": 16**5000}}, "train.length_m is far too large; give a smaller number"),
        ({"format": 0}, "reads format 1. Give 1."),
        ({"target": {}}, "target is for a braking case"),
        ({"start": {"position_m": 2203}}, "near or past the stop at 2200 m. Give at most 2160, or at least 2205."),
        ({"track": {"length_m": 1234567, "signal": [{"at_m": 1234568}]}}, "1234568, beyond the line's end at 1234567"),
        ({"track": {"signal": [{"at_m": 2900, "danger_point_m": 200}]}}, "signal[1].danger_point_m ends at 3100 m"),
        ({"train": GAMMA | {"with_special_brakes": [{"brakes": []}]}}, "with_special_brakes[1].brakes is empty"),
        ({"train": GAMMA | {"with_special_brakes": [REGENERATIVE] * 2}}, "[2].brakes repeats an earlier list"),
        (
            {"train": GAMMA | {"with_special_brakes": WEAK_ALONE}, "track": {"gradients_permille": -10}},
            "as low as 0.040 m/s²",
        ),
        (
            {"national": {"a_nvmaxredadh2": 0}, "track": {"slippery": [{"from_m": 0, "to_m": 9}]}},
            "reduced adhesion limits the brake to 0 m/s²",
        ),
        ({"track": {"level": 3}}, "track.level is 3"),
        ({"track": {"signal": [{"at_m": 5000}]}}, "track.signal[1].at_m is 5000, beyond the line's end"),
        ({"track": {"signal": [{"at_m": 900}, {"at_m": 950}]}}, "track.signal[2].at_m is 950, next to a signal"),
        ({"track": {"signal": [{"at_m": 900, "aspect": "red"}]}}, "Choose from stop, clear"),
        ({"track": {"signal": {"at_m": 900}}}, "double brackets"),
        ({"track": {"slippery": [{"from_m": 9, "to_m": 5}]}}, "track.slippery[1].to_m is 5; give more than from_m"),
        ({"national": {"m_nvkvint": [[0, 0.7], [123, 0.6]]}}, "national.m_nvkvint has a step that no balise can"),
        ({"start": {"position_m": 2190}}, "start.position_m is 2190, near or past the stop at 2200 m"),
        ({"start": {"position_m": 9000}}, "start.position_m is 9000"),
        ({"fault": [{"kind": "odometry_silen", "at_s": 1}]}, "Did you mean odometry_silent?"),
        ({"fault": [{"kind": "slip"}]}, "fault[1].at_m is missing"),
        ({"fault": [{"kind": "slip", "at_s": 1, "share": 1}]}, "fault[1].share is only for corrupt_frames"),
        ({"track": {"level": "NTC 300"}}, "track.level is 'NTC 300'; give 0, 1, 2, \"NTC\""),
        ({"track": {"level": True}}, "track.level is true"),
        ({"track": {"level": []}}, "track.level has 0 levels"),
        ({"track": {"level": [2, "2"]}}, "track.level has level 2 twice"),
        ({"track": {"system_version": 4}}, "track.system_version is 4. Choose from 1.0, 1.1, 2.0"),
        ({"track": {"transition": [{"at_m": 900, "level": 2}] * 2}}, "transition[2].at_m is 900; give at least 1100"),
        ({"track": {"transition": [{"at_m": 900, "level": 2, "announced_m": 850}]}}, "give at most 800"),
        ({"track": {"transition": [{"at_m": 500, "level": 2}]}}, "start.position_m is 300, where it would miss"),
        ({"track": {"transition": [{"at_m": 900, "level": 2}], "both_ways": True}}, "track.both_ways is for a line"),
        ({"track": {"rbc": [{"from_m": 500}]}}, "track.rbc[1].from_m is 500. Give 0"),
        ({"track": {"rbc": [{}, {"from_m": 900, "id": 1}]}}, "track.rbc[2].id is 1, as is that of an earlier"),
        ({"track": {"signal": [{"at_m": 900, "returns_at_s": 5}]}}, "signal[1].returns_at_s is for a clear signal"),
        ({"track": {"signal": [{"at_m": 900, "returns_by": "shortening"}]}}, "Give returns_at_s too"),
        ({"track": {"mode_area": [ON_SIGHT, ON_SIGHT]}}, "track.mode_area[2].from_m is 900; give at least 1200"),
        ({"track": {"telegram": [{"at_m": 900}]}}, "track.telegram[1].hex is missing"),
        ({"track": {"telegram": [{"hex": "00" * 27}]}}, "track.telegram[1].at_m is missing"),
        ({"track": {"telegram": [{"at_m": 900, "hex": "A0 1G"}]}}, "hex has 'G' after 3 hex digits"),
        ({"track": {"telegram": [{"at_m": 900, "hex": "A0"}]}}, "hex has 1 bytes; give 104 or 27"),
        ({"track": {"telegram": [{"at_m": 900, "fields": [["Q_UP", 1]]}]}}, "telegram[1].fields cannot be sent"),
        ({"track": {"message": [{"fields": [["NID_MESSAGE", 24]]}]}}, "track.message[1].fields cannot be sent"),
        ({"track": {"message": [{"hex": "18", "rbc": 9}]}}, "track.message[1].rbc is 9, and no RBC has that id"),
        ({"track": {"generated": False}, "start": {"speed_kmh": 9}}, "the train starts cold"),
        ({"national": {"m_nvcontact": "trip"}}, "national.t_nvcontact_s is missing"),
        ({"train": {"engine_length_m": 300}}, "train.engine_length_m is 300; give at most length_m"),
        ({"driver": {"ignores": ["onsight"]}}, "driver.ignores[1] is 'onsight'. Did you mean on_sight?"),
        ({"driver": {"action": [{"at_m": 900}]}}, "driver.action[1].press is missing"),
        ({"driver": {"action": [{"press": "overide"}]}}, "Did you mean override?"),
        ({"driver": {"action": [{"at_m": 9, "at_s": 9, "stop": True}]}}, "at_s does not go with at_m"),
        ({"driver": {"action": [{"at_m": 9000, "stop": True}]}}, "driver.action[1].at_m is 9000, beyond"),
        ({"driver": {"action": [{"sr_speed_kmh": 20}]}}, "driver.action[1].sr_distance_m is missing"),
        ({"fault": [{"kind": "radio_loss", "at_s": 1}]}, "fault[1].kind is radio_loss, and the line has no RBC"),
        ({"format": 2}, "format is 2, and this release reads format 1"),
    ],
)
def test_a_mistake_is_named_with_its_key_and_its_cure(sections, message):
    with pytest.raises(InputError) as error:
        load_scenario(scenario(**sections))
    assert message in str(error.value).splitlines()[0]


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.encode("utf-16-be"),
        TEXT.encode("utf-32"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("[train]", "[Train]").replace("length_m", "LENGTH_M").replace('"stop"', '"Stop"').encode(),
    ],
    ids=["BOM", "UTF-16", "UTF-16 LE", "UTF-16 BE", "UTF-32", "CRLF", "CR", "letter case"],
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "clean.toml").write_bytes(TEXT.encode())
    (tmp_path / "saved.toml").write_bytes(saved)
    assert load_scenario(tmp_path / "saved.toml") == load_scenario(tmp_path / "clean.toml")


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        (TEXT.encode("cp1252"), "line 1 is not UTF-8 (byte 0xFC); it may be in a Windows code page"),
        (TEXT.replace("250", "250,5").encode(), "(at line 4, column 15). Mend that line."),
        (TEXT.replace("= 250", "=\N{NO-BREAK SPACE}250").encode(), "There is a no-break space at that place."),
        (TEXT.replace("length_m = 250", "length_m = 250\nLength_m = 1").encode(), "Length_m is given twice"),
        (b"a = " + b"[" * 100_000, "nest too deeply"),
        (b"#" * (MAX_FILE_BYTES + 1), "larger than the limit of 2 MB"),
        (b"", "train is missing"),
    ],
    ids=["code page", "decimal comma", "no-break space", "twice", "nested", "large", "empty"],
)
def test_a_file_that_cannot_be_read_is_named_with_the_cause(tmp_path, saved, message):
    path = tmp_path / "line.toml"
    path.write_bytes(saved)
    with pytest.raises(InputError) as error:
        load_scenario(path)
    assert str(error.value).startswith(f"{path}: ")
    assert message in str(error.value)


anything = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=5,
)


@given(st.sampled_from([(name, key) for name, table in BASE.items() for key in table]), anything)
def test_any_value_for_any_key_is_refused_or_runs(place, value):
    name, key = place
    document = scenario(**{name: {key: value}})
    document["run"]["max_time_s"] = 1
    try:
        load_scenario(document)
    except InputError:
        return
    assert hil.run(document, wiring="direct").final.mode == "FS"


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"track": {"system_version": 1.0}, "national": {"m_nvktint": 1.2}}, "version 1.0 cannot send. Use 1.1"),
        (
            {"track": {"system_version": "1.1", "mode_area": [ON_SIGHT | {"mode": "limited_supervision"}]}},
            "track.mode_area[1].mode is limited_supervision, and system version 1.1 lacks it",
        ),
        ({"track": {"telegram": [{"at_m": 2180, "hex": "00" * 27}]}}, "at_m is 2180, inside a group of the line"),
    ],
)
def test_a_line_that_the_trackside_cannot_describe_is_refused_before_the_run(sections, message):
    with pytest.raises(InputError) as error:
        hil.run(scenario(**sections))
    assert message in str(error.value)


def test_fractional_places_that_just_meet_a_limit_are_taken():
    signals = [{"at_m": 1000.1}, {"at_m": 1100.1, "overlap_m": 200.3}]
    assert len(load_scenario(scenario(track={"length_m": 1300.4, "signal": signals})).track.signals()) == 3


def test_a_train_that_starts_just_past_a_signal_at_stop_goes_on():
    result = hil.run(scenario(start={"position_m": 2205}, run={"max_time_s": 15}), wiring="direct")
    assert result.final.position_m > 2210


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (BASE, "give the file to `evc run`"),
        ({"train": BASE["train"], "traget": {}}, "Did you mean target?"),
        ({"train": BASE["train"], "target": {"kind": "loa", "location_m": 9, "release_speed_kmh": 20}}, "only for"),
    ],
)
def test_what_does_not_belong_in_a_braking_case_is_named(case, message):
    with pytest.raises(InputError, match=message):
        hil.curves(case)
