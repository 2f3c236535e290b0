"""Each rule finds its fault and no other, and passes the nearest sound case."""

from pathlib import Path

import pytest

from evc import language as lang
from evc.language import Direction, Duplicate, SystemVersion
from evc.language import TrackMessageKind as Kind
from evc.modes.mode import OS, SH
from evc.units import KMH
from hil.checking.files import check_files
from hil.checking.rules import RULES
from tests.hil.checking.lines import (
    DOWN,
    NTC,
    ONE,
    TWO,
    UP,
    authority,
    balise,
    gradients,
    group,
    groups,
    level,
    linking,
    message,
    route,
    speeds,
    write,
)

pytestmark = pytest.mark.clause("3.4.4", "3.6.2", "3.7.2", "3.16.2", "5.10")

FIRST, SECOND = {"m_dup": Duplicate.OF_NEXT}, {"m_dup": Duplicate.OF_PREVIOUS}
V1 = SystemVersion(1, 0)
MAIN = 100 * KMH
CALL = lang.SessionManagement(UP, True, lang.RbcId(1, 1))
INFILL = lang.InfillLocationReference(UP, 1, 2)
STOP = {"kind": Kind.CONDITIONAL_EMERGENCY_STOP, "nid_em": 1, "d_emergencystop": 500}
IF_NTC = lang.ConditionalLevelTransitionOrder(UP, (lang.LevelPriority(NTC),))
IN_NTC = group(1, level(None, NTC))
BORDER = group(3, level(None, TWO))


def restriction(nid_tsr):
    return lang.TemporarySpeedRestriction(UP, nid_tsr, 100, 200, 40 * KMH)


def modes(*areas):
    return lang.ModeProfile(UP, tuple(lang.ModeArea(*area) for area in areas))


def pair(first, second, at_m=1003):
    return [balise(1, 1000, 0, **first), balise(1, at_m, 1, **second)]


def with_field(record, name, value):
    fields = [(key, value if key == name else raw) for key, raw in lang.decode(bytes.fromhex(record["hex"])).fields]
    return {"id": record["id"], "position_m": record["position_m"], "fields": fields}


def long_message(size):
    return groups(1) + message(1100, 1, lang.OutsideData(UP, 1, None, 8 * size - 107, 0))


def crossings(second):
    return group(1, lang.LevelCrossing(UP, 1, 100, 120), lang.LevelCrossing(UP, 2, second, 140))


def text(start):
    return group(1, lang.TextMessage(UP, "Hello", lang.TextStart(start), lang.TextEnd(100)))


def manoeuvre(way):
    packets = authority(300, way=DOWN), speeds(0, 300, way), gradients(0, 300, DOWN)
    return groups(1) + message(1100, 1, *packets, kind=Kind.SM_AUTHORISATION, t_train_echo=0.0, v_sm=30 * KMH)


# The rule, the record that it blames, the data with the fault, and the data without it.
CASES = [
    ("language", "bg1-0", [with_field(group(1, CALL)[0], "Q_DIR", 3), group(1)[1]], group(1, CALL)),
    ("language", "bg1-0", [group(1)[0] | {"hex": "90FF"}, group(1)[1]], group(1)),
    ("language", "bg1-0", [group(1)[0] | with_field(group(1)[0], "Q_LINK", 0), group(1)[1]], group(1)),
    ("group-headers", "bg1-1", pair({}, {"n_total": 2}), pair({}, {})),
    ("group-headers", "bg1-1", pair({}, {"q_link": False}), group(1, q_link=False)),
    ("group-numbers", "bg1-0", group(1, n_total=2), [*group(1, n_total=2), balise(1, 1006, 2, n_total=2)]),
    ("group-counters", "bg1-1", pair({"m_mcount": 1}, {"m_mcount": 2}), pair({"m_mcount": 1}, {})),
    ("group-counters", "bg1-0", pair({"m_mcount": 254}, {}), pair(FIRST | {"m_mcount": 254}, SECOND)),
    ("group-duplicates", "bg1-0", pair(FIRST, {}), pair(FIRST, SECOND)),
    (
        "group-duplicates",
        "bg1-1",
        [balise(1, 1000, 0, CALL, **FIRST), balise(1, 1003, 1, **SECOND)],
        [balise(1, 1000, 0, CALL, **FIRST), balise(1, 1003, 1, lang.DefaultInformation(UP), **SECOND)],
    ),
    ("group-spacing", "bg1-1", pair({}, {}, 1012.1), pair({}, {}, 1012)),
    ("group-interleaved", "bg2-0", group(1) + group(2, at_m=1002), group(1) + group(2, at_m=1006)),
    ("group-identity", "bg1-0", group(1) + group(1, at_m=2000), groups(1, 2)),
    ("group-single", "bg1-0", [balise(1, 1000, 0, n_total=0, q_link=False)], [balise(1, 1000, 0, n_total=0)]),
    (
        "group-orientation",
        "bg2-0",
        [*group(1), balise(2, 2000, 0, CALL, n_total=0)],
        [*group(1, linking((1000, 2))), balise(2, 2000, 0, CALL, n_total=0)],
    ),
    (
        "link-identity",
        "bg1-0",
        group(1, linking((1000, 7))) + groups(2),
        group(1, linking((1000, 2), (2000, 7))) + groups(2),  # beyond the data
    ),
    (
        "link-identity",
        "bg1-0",
        group(1, linking((1002, None))) + groups(2),
        group(1, linking((1002, None))) + group(2, lang.Repositioning(UP, 500)),
    ),
    (
        "link-orientation",
        "bg1-0",
        group(1, linking((1000, 2), orientation=DOWN)) + groups(2),
        [*group(1, linking((1000, 2), orientation=DOWN)), balise(2, 1997, 1), balise(2, 2000, 0)],
    ),
    (
        "link-distance",
        "bg1-0",
        group(1, linking((1005, 2), (2005, 3))) + groups(2, 3),
        group(1, linking((1002, 2), (2004, 3), (3006, 4))) + groups(2, 3, 4),
    ),
    ("link-accuracy", "bg1-0", group(1, linking((996, 2))) + groups(2), group(1, linking((998, 2))) + groups(2)),
    (
        "link-left-out",
        "bg1-0",
        group(1, linking((2000, 3))) + groups(2, 3),
        group(1, linking((2000, 3))) + group(2, q_link=False) + groups(3),
    ),
    ("link-to-unlinked", "bg1-0", group(1, linking((1000, 2))) + group(2, q_link=False), groups(1, 2)),
    (
        "link-from-unlinked",
        "bg1-0",
        group(1, linking((1000, 2)), q_link=False) + groups(2),
        group(1, INFILL, linking((1000, 3)), q_link=False) + groups(2, 3),
    ),
    (
        "authority-uncovered",
        "bg1-0",
        group(1, authority(900, MAIN, danger_point=lang.DangerPoint(951, 0)), speeds(0, 950), gradients(0, 951)),
        group(1, authority(900, MAIN, danger_point=lang.DangerPoint(950, 0)), speeds(0, 950), gradients(0, 951)),
    ),
    (
        "authority-uncovered",
        "m2100",
        groups(1, 2) + message(1100, 1, *route(1500)) + message(2100, 2, *route(900)[:2], gradients(501, 900)),
        groups(1, 2) + message(1100, 1, *route(1500)) + message(2100, 2, *route(900)[:2], gradients(500, 900)),
    ),
    (
        "profile-gap",
        "bg2-0",
        group(1, speeds(0, 1500)) + group(2, speeds(600, 900)),
        group(1, speeds(0, 1500)) + group(2, speeds(500, 900)),
    ),
    ("lrbg-unknown", "m1100", groups(1) + message(1100, 7), groups(1) + message(1100, None)),
    ("lrbg-unknown", "m1100", groups(1) + message(1100, None, *route(500)), message(1100, 7)),
    ("lrbg-unknown", "m1100", group(1, q_link=False) + message(1100, 1), groups(1) + message(1100, 1)),
    ("lrbg-ahead", "m1002", groups(1) + message(1002, 1), groups(1) + message(1004, 1)),
    ("lrbg-forgotten", "m9100", groups(*range(1, 10)) + message(9100, 1), groups(*range(1, 10)) + message(9100, 2)),
    (
        "lrbg-stale",
        "m2200",
        groups(1, 2) + message(2100, 2) + message(2200, 1),
        groups(1, 2) + message(2100, 1) + message(2200, 2),
    ),
    (
        "radio-direction",
        "m1100",
        groups(1) + message(1100, 1, *route(500, way=DOWN)),
        groups(1) + message(1100, 1, *route(500), speeds(0, 100, DOWN)),
    ),
    (
        "radio-direction",
        "m1100",
        groups(1) + message(1100, 1, q_dir=DOWN, **STOP),
        groups(1) + message(1100, 1, q_dir=Direction.BOTH, **STOP),
    ),
    (
        "level-session",
        "bg3-0",
        IN_NTC + group(2, level(1010, TWO)) + BORDER,
        IN_NTC + group(2, level(1010, TWO), CALL) + BORDER,
    ),
    (
        "level-authority",
        "bg2-0",
        IN_NTC + group(2, level(1000, TWO), CALL) + BORDER + message(2500, 2, *route(900)),
        IN_NTC + group(2, level(1000, TWO), CALL) + BORDER + message(2500, 2, *route(1500)),
    ),
    (
        "level-authority",
        "bg2-0",
        IN_NTC + group(2, level(None, ONE)),
        IN_NTC + group(2, level(None, ONE), *route(900, MAIN)),
    ),
    (
        "level-unannounced",
        "bg3-0",
        IN_NTC + group(2, CALL) + BORDER,
        IN_NTC + group(2, CALL, level(1000, TWO)) + BORDER,
    ),
    ("level-border", "bg2-0", group(2, level(1000, NTC)) + groups(3), group(2, level(1000, NTC)) + group(3, IF_NTC)),
    ("level-unchanged", "bg2-0", IN_NTC + group(2, level(500, NTC)), IN_NTC + group(2, level(500, NTC, ONE))),
    (
        "level-conditional",
        "bg2-0",
        group(1, level(1500, NTC), version=V1) + group(2, IF_NTC, version=V1),
        group(1, level(1500, NTC)) + group(2, IF_NTC),
    ),
    (
        "packet-twice",
        "bg1-1",
        [balise(1, 1000, 0, CALL), balise(1, 1003, 1, CALL)],
        [balise(1, 1000, 0, CALL, **FIRST), balise(1, 1003, 1, CALL, **SECOND)],
    ),
    ("packet-twice", "bg1-0", group(1, *map(restriction, (1, 1))), group(1, *map(restriction, (1, 2, None, None)))),
    ("message-length", "m1100", long_message(501), long_message(500)),
    (
        "list-length",
        "m1100",
        groups(1) + message(1100, 1, *map(restriction, range(11))),
        groups(1) + message(1100, 1, *map(restriction, range(10))),
    ),
    (
        "list-length",
        "m1100",
        groups(1) + message(1100, 1, linking(*((100 * n, n) for n in range(2, 33)))),
        groups(1) + message(1100, 1, linking(*((100 * n, n) for n in range(2, 32)))),
    ),
    (
        "mode-profile",
        "bg1-0",
        group(1, *route(900, MAIN), modes((100, 301, OS), (300, 400, OS))),
        group(1, *route(900, MAIN), modes((100, 300, OS), (300, 400, OS))),
    ),
    (
        "mode-profile",
        "bg1-0",
        group(1, authority(0, None), modes((1, 300, OS))),
        group(1, authority(0, None), modes((0, 300, OS))),
    ),
    (
        "shunting-list",
        "bg1-0",
        group(1, lang.ShuntingAreaGroups(UP, ())),
        group(1, *route(900, MAIN), modes((100, float("inf"), SH)), lang.ShuntingAreaGroups(UP, ())),
    ),
    (
        "restriction-revoked",
        "bg1-0",
        group(1, restriction(1), lang.TsrRevocation(UP, 1)),
        group(1, restriction(1), lang.TsrRevocation(UP, 2)),
    ),
    ("crossings-overlap", "bg1-0", crossings(119), crossings(120)),
    ("text-location", "bg1-0", text(None), text(0)),
    (
        "infill-content",
        "bg1-0",
        group(1, INFILL, CALL) + groups(2),
        group(1, CALL, INFILL, *route(900, MAIN)) + groups(2),
    ),
    ("manoeuvre-direction", "m1100", manoeuvre(UP), manoeuvre(DOWN)),
]


def found(tmp_path, records):
    [report] = check_files([write(tmp_path / "line.jsonl", records)])
    assert report.error is None
    return [(finding.rule.name, finding.record.id) for finding in report.findings]


@pytest.mark.parametrize(("rule", "blamed", "faulty", "sound"), CASES, ids=[case[0] for case in CASES])
def test_a_rule_blames_the_record_and_passes_the_sound_case(tmp_path, rule, blamed, faulty, sound):
    assert (found(tmp_path, faulty), found(tmp_path, sound)) == ([(rule, blamed)], [])


def test_every_rule_has_a_case_and_a_row_in_the_manual():
    manual = (Path(__file__).parents[3] / "docs" / "track-data.md").read_text()
    assert {case[0] for case in CASES} == {rule.name for rule in RULES}
    assert [rule.name for rule in RULES if f"`{rule.name}`" not in manual] == []


def test_distances_count_from_a_shifted_reference(tmp_path):
    def shifted(d_ref):
        packets = *route(1500), linking((1200, 2))
        return groups(1, 2) + message(1100, 1, *packets, kind=Kind.MA_WITH_SHIFTED_LOCATION_REFERENCE, d_ref=d_ref)

    assert (found(tmp_path, shifted(-200)), found(tmp_path, shifted(-100))) == ([], [("link-distance", "m1100")])
