"""Buttons, windows, texts, sounds and the connection. Clauses are those of ERA_ERTMS_015560 v4.0.0."""

import pytest
from playwright.sync_api import expect

from tests.hil.dmi.page.browser import supervision

pytestmark = pytest.mark.long

ACKNOWLEDGE = {"do": "press", "button": "acknowledge"}
ENTRIES = ["train_data", "rbc", "balise_cover", "sr_limits", "slippery_rail"]
WARNING = {"speed_kmh": 106, "supervision": supervision("csm", "warning", 100, sbi=107)}


def text(words, important=False, awaits=False):
    return {"text": words, "important": important, "awaits_acknowledgement": awaits}


def test_staff_responsible_takes_a_press_of_two_seconds_on_the_button(stage):
    asked = {"mode": "SB", "request": "staff_responsible"}
    stage.show(**asked)
    frame = stage.button("Acknowledge").locator(".frame")
    assert stage.box(frame) == [166, 316, 56, 48]  # the middle of its line, which runs 2 cells wide inside C1
    assert frame.evaluate("(frame) => frame.getAnimations()[0].effect.getTiming().duration") == 500

    for milliseconds, slides_off, expected in [(1900, False, []), (2000, True, []), (2000, False, [ACKNOWLEDGE])]:
        stage.put_finger_on("Acknowledge")
        stage.wait(milliseconds, **asked)
        if slides_off:
            stage.page.mouse.move(0, 0)
        stage.page.mouse.up()
        assert stage.commands() == expected


def test_a_press_never_answers_a_request_that_came_after_it(stage):
    stage.show(request="on_sight")
    stage.put_finger_on("Acknowledge")
    stage.show(request="trip")
    assert stage.button("Acknowledge").count() == 0  # 5.4.1.9
    stage.show(request="trip")
    stage.page.mouse.up()
    assert stage.commands() == []


def test_texts_are_grouped_scrolled_and_acknowledged_alone(stage):
    texts = [text("old"), text("vital", important=True), text("W" * 30), text("new")]
    stage.show(texts=texts, entering=True)
    assert stage.words("texts")[:6] == ["17:33", "vital", "17:33", "Entering FS", "17:33", "new"]
    expect(stage.button("Scroll up")).to_be_disabled()
    stage.touch("Scroll down", "Scroll down", "Scroll down")
    assert stage.words("texts")[-1] == "old"
    x, _, width, _ = stage.box(stage.part("texts"))
    assert x + width <= 288

    stage.show(texts=[*texts, text("first", awaits=True), text("second", awaits=True)], request="text")
    assert stage.words("texts") == ["17:33", "first"]
    stage.touch("Acknowledge")
    assert stage.commands() == [ACKNOWLEDGE]


def test_train_data_is_checked_and_only_sent_once_validated(stage):
    stage.show(mode="SB", enabled=ENTRIES)
    stage.touch("Main")
    expect(stage.button("Start")).to_be_disabled()
    assert stage.box(stage.button("Train data").locator("rect")) == [334, 15 + 100, 153, 50]  # Table 20
    stage.touch("Train data", "More", "FG 2", "Train category", "Max speed (km/h)")
    assert stage.box(stage.button("0").locator("rect")) == [334 + 102, 15 + 350, 102, 50]  # Table 25

    for wrong in ("605", "123"):  # the range, and the resolution
        stage.type(*wrong, "Enter")
        assert "++++" in stage.words("echoes")
        expect(stage.button("Entry complete")).to_be_disabled()
    stage.type(*"100", "Enter")
    stage.touch("Entry complete", "No", "Enter")
    assert stage.commands() == []
    stage.touch("Entry complete", "Enter")
    changed = {"brake_position": "freight_g", "cant_deficiency_mm": 100, "max_speed_kmh": 100}
    assert stage.commands() == [{"do": "train_data"} | changed]


def test_the_other_entries_send_what_their_codes_mean(stage):
    stage.show(mode="SR", enabled=ENTRIES)
    stage.touch("Main", "Radio data", "Enter RBC data")
    stage.type(*str(5 * 2**14 + 9), "Enter", *"0049", "Enter")
    stage.touch("Entry complete", "Close", "Close", "Special", "SR speed/distance")
    stage.type(*"30", "Enter", *"450", "Enter")
    stage.touch("Entry complete", "Adhesion", "Slippery rail", "Enter", "Close", "Settings", "Set VBC")
    stage.type(*str(7 * 2**16 + 5 * 2**6 + 9), "Enter")
    stage.touch("Entry complete", "Enter", "Remove VBC")
    stage.type(*str(9 * 2**10 + 5), "Enter")
    stage.touch("Entry complete", "Enter")
    assert stage.commands() == [
        {"do": "rbc", "country": 5, "id": 9, "phone": "0049"},
        {"do": "sr_limits", "speed_kmh": 30, "distance_m": 450},
        {"do": "press", "button": "slippery_rail"},
        {"do": "balise_cover", "country": 5, "marker": 9, "days": 7},
        {"do": "balise_cover", "country": 5, "marker": 9, "days": None},
    ]


def test_an_entry_gives_way_to_an_acknowledgement_and_ends_when_it_is_no_longer_offered(stage):
    for change in ({"enabled": []}, {"enabled": ENTRIES, "request": "on_sight"}):  # 11.7.1.7 and 11.7.1.9
        stage.show(enabled=ENTRIES)
        stage.touch("Main", "Train data")
        stage.show(**change)
        expect(stage.button("Train data")).to_be_disabled()
        stage.type("Escape")
    assert stage.button("Acknowledge").count() == 0
    stage.show(after_s=1, **change)
    assert stage.button("Acknowledge").count() == 1


def test_each_sound_comes_when_it_is_due(stage):
    def towards(status, target=50):
        return {"supervision": supervision("tsm", status, 100, sbi=110, target=target, distance=900)}

    stage.show(supervision=supervision("csm", "normal", 100))
    stage.touch("Main")
    assert stage.sounds() == ["click"]
    for shown, sounds, lasting in [
        ({"supervision": supervision("csm", "overspeed", 100, sbi=110)}, [], False),
        (towards("overspeed"), ["Sinfo", "S1"], False),  # the overspeed was silent until now
        ({"supervision": supervision("csm", "normal", 100)}, [], False),
        (towards("indication"), ["Sinfo"], False),  # 7.4.1.1
        (towards("indication", target=0), ["Sinfo"], False),
        (towards("overspeed", target=0), ["S1"], False),  # 7.4.3.3
        (towards("warning", target=0), ["S2"], True),  # 7.4.4.3
        (towards("warning", target=0), [], True),
        (towards("intervention", target=0) | {"brake": "service"}, [], False),
        (towards("indication", target=0), ["Sinfo"], False),  # 8.2.2.3.6
        (towards("warning") | {"mode": "AD"}, [], False),
        ({"texts": [text("minor")]}, [], False),  # 8.2.3.4.7 h
        ({"texts": [text("major", important=True)]}, ["Sinfo"], False),
        ({"request": "on_sight"}, ["Sinfo"], False),  # 5.4.1.5
    ]:
        stage.show(**shown)
        assert (stage.sounds(), stage.sounds_on_and_on) == (sounds, lasting), shown

    stage.show()
    assert stage.page.evaluate("amplifier.gain.value") > 0
    stage.touch("Close", "Settings", "Volume", "0", "Enter")
    assert stage.page.evaluate("amplifier.gain.value") == 0


def test_the_desk_has_a_key_for_each_lever_and_switch(stage):
    stage.show()
    stage.type("c", "ArrowUp", "ArrowDown", "ArrowDown", "Space", "r", "x", "Control+f")
    levers = [{"do": "levers", "traction": t, "brake": b} for t, b in [(0, 0), (0.25, 0), (0, 0), (0, 0.25), (0, 1)]]
    switches = [{"do": "switch", "direction": "backward"}, {"do": "switch", "cab": "closed"}]
    assert stage.commands() == levers + switches
    stage.page.locator("#traction").fill("60")
    assert stage.commands() == [{"do": "levers", "traction": 0.6, "brake": 1}]


def test_when_frames_stop_the_display_goes_dark_and_silent_and_the_page_tries_again(stage):
    stage.type("Shift")  # lets the page make sounds
    stage.show(**WARNING)
    stage.page.clock.run_for(990)
    assert (stage.part("pointer").count(), stage.sounds_on_and_on) == (1, True)
    stage.page.clock.run_for(10)
    assert (stage.dmi.locator("*").count(), stage.sounds_on_and_on) == (0, False)
    expect(stage.notice).to_contain_text("Connection lost")
    stage.type("ArrowUp")
    assert stage.commands() == []

    stage.page.clock.run_for(4000)
    stage.await_sockets(2)
    stage.show(**WARNING)
    assert ("".join(stage.words("pointer")), stage.sounds_on_and_on) == ("106", True)

    stage.sockets[-1].close()
    expect(stage.notice).to_contain_text("Connection lost")
    stage.page.clock.run_for(1000)
    stage.await_sockets(3)
    stage.show(frame={"dmi": None})
    expect(stage.notice).to_contain_text("The on-board is silent")

    stage.show(frame={"ended": "time is up"}, **WARNING)
    stage.page.clock.run_for(10_000)
    expect(stage.notice).to_have_text("The run has endedtime is up")
    assert (len(stage.sockets), stage.dmi.locator("*").count(), stage.sounds_on_and_on) == (3, 0, False)
