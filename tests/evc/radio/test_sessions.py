from dataclasses import replace

import pytest

from evc import language as lang
from evc.display import RadioStatus
from evc.driver import DriverAction
from evc.language import ErrorKind, ErrorReport, SystemVersion
from evc.language import TrackMessageKind as Track
from evc.language import TrainMessageKind as Train
from evc.national_values import NationalValues, Reaction
from evc.ports import Primitive, RadioPrimitive
from tests.evc.radio.rig import BOTH, LEVEL_2, NEXT_RBC, RBC, RadioRig, call, in_level_2, numbers, order, packets_in
from tests.evc.rig import TRAIN, route


def errors(rig):
    return [packet.error for packet in packets_in(rig.heard(), ErrorReport)]


def with_contact(reaction, seconds=10):
    rig = in_level_2()
    values = NationalValues(m_nvcontact=reaction, t_nvcontact=seconds)
    rig.tell(Track.GENERAL_MESSAGE, lang.NationalValuesOrder(BOTH, values, (1,)))
    return rig


@pytest.mark.clause("3.5.3", "3.18.3")
@pytest.mark.parametrize("version", lang.SYSTEM_VERSIONS, ids=str)
def test_a_session_is_set_up_in_the_rbcs_version_and_the_train_data_follows(version):
    rig = RadioRig([*route(), call()])
    rig.versions[RBC] = version
    rig.stand(60)
    assert numbers(rig.heard())[:3] == [155, 159, 129]
    assert numbers(rig.heard()).count(159) == numbers(rig.heard()).count(129) == 1
    [data] = (packet for packet in rig.heard(Train.VALIDATED_TRAIN_DATA)[0].packets[1:])
    assert (data.length, round(data.max_speed * 3.6)) == (200, 160)
    assert rig.outputs.display.indications.radio is RadioStatus.UP


@pytest.mark.clause("3.5.3", "3.17.3")
def test_an_rbc_of_a_later_version_is_told_so_and_left():
    rig = RadioRig([*route(), call()])
    rig.versions[RBC] = SystemVersion(4, 0)
    rig.stand(60)
    assert (numbers(rig.heard()), rig.connected) == ([155, 154, 156], set())


@pytest.mark.clause("3.5.3")
@pytest.mark.parametrize(
    ("silent_on", "expected"),
    [(Train.INITIATION_OF_SESSION, [155, 155, 155]), (Train.SESSION_ESTABLISHED, [155, 159, 159, 156, 155, 159])],
)
def test_a_set_up_that_stalls_begins_again(silent_on, expected):
    rig = RadioRig([*route(), call()])
    rig.unanswered = {silent_on}
    rig.stand(40)
    assert [number for number in numbers(rig.heard()) if number > 150] == expected


@pytest.mark.clause("3.5.4")
def test_a_lost_connection_is_set_up_again_within_the_session():
    rig = in_level_2()
    rig.hang_up()
    rig.stand(2)
    assert (rig.calls, numbers(rig.heard()).count(155), rig.connected) == ([RBC, RBC], 1, {RBC})


@pytest.mark.clause("3.5.4", "3.5.7")
@pytest.mark.parametrize(("seconds", "sessions"), [(295, 1), (305, 2)])
def test_after_five_minutes_without_a_connection_a_new_session_is_needed(seconds, sessions):
    rig = in_level_2()
    version = rig.versions.pop(RBC)
    rig.hang_up()
    rig.stand(44)
    assert rig.outputs.display.indications.radio is RadioStatus.UP
    rig.stand(seconds - 44)
    assert rig.outputs.display.indications.radio is RadioStatus.LOST
    rig.versions[RBC] = version
    rig.stand(2)
    assert numbers(rig.heard()).count(155) == sessions


@pytest.mark.clause("3.5.5")
@pytest.mark.parametrize(("unanswered", "times"), [(set(), 1), ({Train.TERMINATION_OF_SESSION}, 4)])
def test_an_ordered_termination_is_repeated_three_times_at_most(unanswered, times):
    rig = in_level_2()
    rig.unanswered, rig.sent = unanswered, []
    rig.tell(Track.GENERAL_MESSAGE, call(establish=False))
    rig.stand(70)
    assert (numbers(rig.heard()), rig.connected) == ([156] * times, set())


@pytest.mark.clause("3.5.3")
def test_an_order_to_call_another_rbc_ends_the_session_with_the_first():
    rig = in_level_2()
    rig.tell(Track.GENERAL_MESSAGE, call(NEXT_RBC))
    rig.stand(2)
    assert (numbers(rig.heard())[-1], rig.connected) == (156, {NEXT_RBC})


@pytest.mark.clause("3.16.3.5")
def test_a_message_is_acknowledged_by_its_time_stamp_if_it_asks_for_that():
    rig = in_level_2()
    rig.tell(Track.GENERAL_MESSAGE)
    asking = rig.tell(Track.GENERAL_MESSAGE, m_ack=True)
    assert [message.t_train_echo for message in rig.heard(Train.ACKNOWLEDGEMENT)] == [asking.t_train]


@pytest.mark.clause("3.16.3.3", "3.16.4")
def test_a_replayed_authority_is_refused_and_reported():
    rig = in_level_2()
    longer = rig.authorise(9000, m_ack=True)
    rig.authorise(3000)
    rig.authorise(9000, m_ack=True, t_train=longer.t_train)
    assert rig.told("authority")[-1].startswith("2997 m")
    assert (errors(rig), len(rig.heard(Train.ACKNOWLEDGEMENT))) == ([ErrorKind.RADIO_SEQUENCE], 1)


@pytest.mark.clause("3.16.3.1", "3.16.3.2", "3.6.2.2")
@pytest.mark.parametrize("wrong", ["bits", "future", "lrbg"])
def test_an_inconsistent_message_is_refused_and_reported(wrong):
    rig = in_level_2()
    rig.say(
        Track.MOVEMENT_AUTHORITY,
        *route(3000, v_main=float("inf")),
        **{"bits": {}, "future": {"t_train": 500.0}, "lrbg": {"lrbg": lang.GroupId(1, 77)}}[wrong],
    )
    if wrong == "bits":
        rig.coming = [replace(rig.coming[0], message=rig.coming[0].message[:-1])]
    rig.step()
    assert rig.told("authority")[-1].startswith("19997 m")
    assert errors(rig) == [ErrorKind.RADIO_MESSAGE]


@pytest.mark.clause("3.16.3.2")
def test_the_wrap_of_the_trains_clock_changes_nothing():
    rig = RadioRig([*route(), call()], now=(2**32 - 1) / 100 - 3)
    rig.stand(1)
    for _ in range(60):
        rig.tell(Track.GENERAL_MESSAGE, m_ack=True)
    stamps = [message.t_train for message in rig.heard()]
    assert stamps[-1] < 10 < 4e7 < stamps[0]
    assert (rig.told("refusal"), len(rig.heard(Train.ACKNOWLEDGEMENT))) == ([], 60)


@pytest.mark.clause("3.16.3.4")
def test_silence_for_t_nvcontact_trips_the_train_if_that_is_the_reaction():
    rig = with_contact(Reaction.TRIP)
    rig.stand(9.7)
    assert rig.mode == "FS"
    rig.stand(0.4)
    assert (rig.mode, rig.command.emergency_brake) == ("TR", True)
    assert errors(rig) == [ErrorKind.RADIO_CONNECTION]


@pytest.mark.clause("3.16.3.4", "3.14.1")
def test_the_service_brake_for_silence_ends_with_a_new_message():
    rig = with_contact(Reaction.SERVICE_BRAKE)
    rig.run_to(110)
    assert rig.command.service_brake
    rig.tell(Track.GENERAL_MESSAGE)
    assert (rig.braking, rig.mode) == (False, "FS")
    assert rig.told("authority")[-1].startswith("19997 m")


@pytest.mark.clause("3.16.3.4", "3.8.2", "A.3.4")
def test_a_stop_in_silence_shortens_the_authority_and_the_connection_is_set_up_anew():
    rig = with_contact(Reaction.SERVICE_BRAKE)
    rig.run_to(110)
    rig.stand(1)
    assert not rig.braking
    assert "leaves 0 m" in rig.told("authority")[-1]
    assert rig.heard(Train.MA_REQUEST)[-1].reasons is lang.MaRequestReason.TRACK_DESCRIPTION_DELETED
    rig.stand(60)
    assert rig.calls == [RBC, RBC]


@pytest.mark.clause("3.16.3.4")
def test_an_old_message_does_not_count_as_contact():
    rig = with_contact(Reaction.TRIP)
    old = lang.time_stamp(rig.said_at + 0.5)
    rig.stand(9)
    rig.tell(Track.GENERAL_MESSAGE, t_train=old)
    rig.stand(2)
    assert rig.mode == "TR"


def test_what_comes_from_nobody_that_was_called_is_ignored():
    rig = in_level_2()
    rig.coming = [RadioPrimitive(kind, NEXT_RBC, b"\x10") for kind in Primitive]
    assert rig.step().events == ()


@pytest.mark.clause("3.6.3.1")
def test_what_is_for_the_other_direction_is_not_taken():
    rig = in_level_2()
    reverse = [replace(packet, q_dir=lang.Direction.REVERSE) for packet in route(500, v_main=float("inf"))]
    rig.tell(Track.MOVEMENT_AUTHORITY, *reverse)
    assert rig.told("authority")[-1].startswith("19997 m")
    assert "other direction" in rig.told("refusal")[-1]


@pytest.mark.clause("3.5.2", "3.18.4")
def test_a_train_without_a_radio_calls_nobody_even_in_level_2():
    rig = RadioRig([*route(100), order(LEVEL_2), call()], train=replace(TRAIN, has_radio=False))
    rig.stand(5)
    assert (rig.outputs.display.level, rig.calls) == ("2", [])


def test_the_number_to_dial_keeps_its_leading_zeros():
    rig = RadioRig([*route(), replace(call(), nid_radio="0049123")])
    assert [peer.nid_radio for peer in rig.calls] == ["0049123"]


@pytest.mark.clause("3.16.3.4")
def test_a_system_version_without_a_time_stamp_is_no_silence():
    rig = with_contact(Reaction.TRIP)
    rig.unanswered = {Train.INITIATION_OF_SESSION, Train.SESSION_ESTABLISHED, Train.VALIDATED_TRAIN_DATA}
    rig.tell(Track.GENERAL_MESSAGE, call(NEXT_RBC))
    rig.stand(0.5)
    rig.tell(Track.SYSTEM_VERSION, peer=NEXT_RBC, t_train=None, version=lang.NEWEST_VERSION)
    rig.stand(1)
    assert (rig.mode, numbers(rig.heard(peer=NEXT_RBC))[:2]) == ("FS", [155, 159])


@pytest.mark.clause("3.6.3.1")
def test_a_packet_for_the_other_direction_does_not_take_its_message_with_it():
    rig = in_level_2()
    rig.press(DriverAction.SHUNTING)
    rig.answer(Train.REQUEST_FOR_SHUNTING, Track.SH_AUTHORISED, lang.OutsideData(lang.Direction.REVERSE, 5))
    assert rig.mode == "SH"
