"""CTCS's codes and line data, without a run."""

import pytest

from evc import language
from evc.national.ctcs import line_data
from evc.national.ctcs.codes import CabSignal, Code, Heard, decode, panel
from evc.national.ctcs.line_data import LineData
from evc.national.panel import Colour
from evc.ports import TrackCode
from hil.errors import InputError
from hil.national.line import balise_data
from hil.scenario.scenario import load_scenario
from hil.trackside.layout import Group
from tests.hil.national.harness import scenario

LINE = LineData(-3, 4000, 1, (1000, 2000, 3000), ((-3, 160), (1500, 80)), ((-3, -254), (700, 254)))


def sent_at(place, **track):
    packets = balise_data(load_scenario(scenario("ctcs2", 3, track=track)))(Group(1, place))
    return packets[0] if packets else None


@pytest.mark.parametrize(
    ("carrier_hz", "low_hz", "heard"),
    [
        (1700, 11.4, Heard(0, Code.L)),
        (2301, 13.7, Heard(1, Code.LU)),
        (1700, 16.9, Heard(0, Code.U)),
        (1700, 11.95, None),  # between two codes
        (1700, 18.0, None),  # on the grid, and not modelled
        (2000, 11.4, None),  # the other track's
        (75, 1.6, None),
    ],
)
def test_a_code_needs_this_track_s_carrier_and_a_known_low_frequency(carrier_hz, low_hz, heard):
    assert decode(TrackCode(carrier_hz, low_hz)) == heard


def test_a_better_code_that_flickers_never_counts_and_the_old_one_is_then_missed():
    cab, shown = CabSignal(), []
    for tick in range(30):
        cab.hear(tick / 10, Heard(0, Code.L5) if tick % 7 else None if tick else Heard(0, Code.U))
        shown.append(cab.code)
    assert shown == [Code.U] * 25 + [None] * 5


def test_the_cab_signal_has_the_colours_of_its_letters():
    assert [lamp.colour for lamp in panel("", Code.HU).lamps] == [Colour.RED, Colour.YELLOW]
    assert (panel("", Code.L5).lamps[0].colour, panel("", Code.L5).text) == (Colour.GREEN, "7 blocks free")


@pytest.mark.parametrize(
    ("carrier", "nearest", "farthest", "block"),
    [(1, 990, 1010, 0), (0, 990, 1010, 1), (0, 400, 420, None), (1, 990, 2010, 0), (0, 3500, 3520, 3)],
)
def test_the_carrier_says_which_block_and_in_doubt_it_is_the_nearer(carrier, nearest, farthest, block):
    assert LINE.block(carrier, nearest, farthest) == block


def test_line_data_is_read_as_it_was_written():
    assert line_data.read(*line_data.write(LINE)) == LINE


def test_line_data_of_another_length_version_or_order_is_refused():
    bits, data = line_data.write(LINE)
    for packet, why in [
        ((bits - 1, data >> 1), "ends too soon"),
        ((bits + 2, data << 2), "2 bits too many"),
        ((bits, data | 1 << bits - 1), "version 5"),
        (line_data.write(LineData(0, 900, 0, (800, 400), ((0, 80),), ((0, 0),))), "out of order"),
        (line_data.write(LineData(0, 900, 0, (900,), (), ((0, 0),))), "does not begin at the group"),
    ]:
        with pytest.raises(ValueError, match=why):
            line_data.read(*packet)


def test_a_crowded_line_fits_one_balise_and_is_never_described_above_the_truth():
    speeds = [[place, 60 + place * 7 % 110] for place in range(0, 9000, 130)]
    slopes = [[place, place * 3 % 31 - 15] for place in range(0, 9000, 170)]
    packet = sent_at(500, length_m=9000, signal_spacing_m=400, speed_limits_kmh=speeds, gradients_permille=slopes)
    assert language.packet_bits(packet, language.Header(1, 1, 0, 0)) <= language.room_for_packets()
    line = line_data.read(packet.bits, packet.data)
    assert line.block_ends == tuple(range(800, 4401, 400))
    for told, true in ((line.speeds_kmh, speeds), (line.gradients_permille, slopes)):
        for place in range(500, line.reach, 10):
            assert [v for at, v in told if at <= place][-1] <= [v for at, v in true if at <= place][-1]


def test_a_block_too_long_to_describe_ends_where_the_description_does():
    packet = sent_at(500, length_m=50_000)
    assert line_data.read(packet.bits, packet.data).end_of(0) == 500 + 32_767


def test_only_the_groups_of_its_area_and_of_the_approach_carry_line_data():
    track = {"level": 0, "transition": [{"at_m": 1000, "level": "NTC 3"}, {"at_m": 2000, "level": 0}]}
    assert [bool(sent_at(place, **track)) for place in (400, 500, 1900, 2000)] == [False, True, True, False]


@pytest.mark.parametrize(
    ("national", "key"),
    [({}, "t_nvcontact_s"), ({"t_nvcontact_s": 20, "m_nvcontact": "trip"}, "m_nvcontact")],
)
def test_ctcs_3_that_could_never_fall_back_is_refused(national, key):
    with pytest.raises(InputError, match=rf"national\.{key} .* would never fall back"):
        load_scenario(scenario("ctcs2", 3, track={"level": [2, "NTC 3"]}, national=national))
