import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import evc
from evc.language import LanguageError, SystemVersion, decode, encode, read_telegram, write_telegram
from evc.language.layout import size
from tests.evc.language import by_hand

pytestmark = pytest.mark.clause("7.3.2", "7.3.3", "8.4.2")

END = ("NID_PACKET", 255)
REVOCATION = [("NID_PACKET", 66), ("Q_DIR", 2), ("NID_TSR", 17)]


def header(version=by_hand.V3_0):
    return [
        *[("Q_UPDOWN", 1), ("M_VERSION", 16 * version.x + version.y), ("Q_MEDIA", 0), ("N_PIG", 1)],
        *[("N_TOTAL", 2), ("M_DUP", 2), ("M_MCOUNT", 7), ("NID_C", 426), ("NID_BG", 352), ("Q_LINK", 1)],
    ]


@pytest.mark.parametrize("case", by_hand.PACKETS)
def test_fields_encode_to_the_bits_they_came_from(case):
    version, text, _ = by_hand.PACKETS[case]
    user_data = by_hand.telegram(text, version)
    assert encode(decode(user_data).fields) == user_data


def test_the_shortest_telegram():
    # 1 0110000 | 0 001 010 1|0 0000011|1 0110101|010 00000|101100000 1, then ones and six zeros
    assert encode([*header(), END], long=False).hex() == "b01503b540b07f" + "ff" * 19 + "c0"


def test_a_real_line_decodes_to_its_fields_and_encodes_to_its_bits(shared):
    lines = (shared / "reference/amsterdam_utrecht/balises.jsonl").read_text().splitlines()
    assert len(lines) == 196
    for record in map(json.loads, lines):
        user_data = bytes.fromhex(record["hex"])
        assert [list(field) for field in decode(user_data).fields] == record["fields"]
        assert encode(record["fields"]) == user_data
        telegram = read_telegram(user_data)
        assert (telegram.header.nid_c, telegram.header.nid_bg) == (record["nid_c"], record["nid_bg"])
        assert read_telegram(write_telegram(telegram)) == telegram


def test_fields_are_grouped_nested_and_explained():
    version, text, _ = by_hand.PACKETS["speeds"]
    blocks = decode(by_hand.telegram(text, version)).blocks
    assert [block.title for block in blocks] == [
        "header",
        "packet 27 (International Static Speed Profile)",
        "packet 255 (End of Information)",
    ]
    assert [(field.depth, field.name, field.meaning) for field in blocks[1].fields[1:11]] == [
        (0, "Q_DIR", "nominal"),
        (0, "L_PACKET", "112 bits"),
        (0, "Q_SCALE", "0.1 m"),
        (0, "D_STATIC", "1.5 m"),
        (0, "V_STATIC", "140 km/h"),
        (0, "Q_FRONT", "train length delay"),
        (0, "N_ITER", ""),
        (1, "Q_DIFF", "by cant deficiency"),
        (2, "NC_CDDIFF", "cant deficiency 275 mm"),
        (1, "V_DIFF", "160 km/h"),
    ]


def test_a_network_identity_shows_as_digits():
    assert decode(by_hand.telegram("45:8 1:2 47:13 2114079:24", by_hand.V2_0)).blocks[1].fields[-1].meaning == "20421"


def test_spare_values_are_shown_and_reported():
    telegram = decode(by_hand.telegram("65:8 1:2 71:13 3:2 1:8 100:15 50:15 0:1 121:7"))
    meanings = {field.name: field.meaning for field in telegram.blocks[1].fields}
    assert (meanings["V_TSR"], meanings["D_TSR"]) == ("spare", "100 steps of Q_SCALE")
    scale, speed = telegram.spare_values
    assert "packet 65 (Temporary Speed Restriction): Q_SCALE is 3" in scale
    assert "V_TSR is 121" in speed


def test_version_1_0_takes_old_and_new_names_in_either_case():
    def order(name):
        level = [("NID_PACKET", 46), ("Q_DIR", 1), ("M_LEVELTR", 1), (name, 9), ("N_ITER", 0)]
        return encode([*header(by_hand.V1_0), *level, END])

    expected = by_hand.telegram("46:8 1:2 39:13 1:3 9:8 0:5", by_hand.V1_0)
    assert order("NID_STM") == order("NID_NTC") == order("nid_ntc") == expected


@pytest.mark.parametrize(
    ("packets", "message"),
    [
        ([], "after header: field 11 is missing; add NID_PACKET 255"),
        (REVOCATION[:2], r"packet 66 \(.*\): field 13 is missing; add NID_TSR"),
        ([*REVOCATION[:2], ("V_TSR", 1), END], "field 13 is V_TSR, but NID_TSR comes here"),
        ([*REVOCATION[:2], ("NID_TSR", 256), END], "field 13, NID_TSR, is 256; give .* 0 to 255"),
        ([*REVOCATION[:2], ("NID_TSR", -1), END], "NID_TSR, is -1"),
        ([*REVOCATION[:2], ("NID_TSR", "7"), END], "NID_TSR, is '7'"),
        ([*REVOCATION[:2], ("NID_TSR", 1.5), END], "NID_TSR, is 1.5"),
        ([*REVOCATION[:2], ("NID_TSR", True), END], "NID_TSR, is True"),
        ([*REVOCATION[:2], "NID_TSR", END], "field 13 is 'NID_TSR'; give a pair"),
        ([*REVOCATION[:2], ("L_PACKET", 30), REVOCATION[2], END], "L_PACKET is 30, .* make it 31"),
        ([END, *REVOCATION], "field 12, NID_PACKET, comes after packet 255"),
        ([("NID_PACKET", 99), ("Q_DIR", 1), ("DATA", 5), END], "L_PACKET is left out; give it"),
        ([*REVOCATION * 25, END], "take 833 bits, and the telegram holds 830; move packets"),
    ],
)
def test_wrong_fields_are_named_with_their_place_and_the_cure(packets, message):
    with pytest.raises(LanguageError, match=message):
        encode([*header(), *packets])


def test_what_overflows_a_short_telegram_is_sent_to_a_long_one():
    with pytest.raises(LanguageError, match="take 213 bits, and the telegram holds 210; use a long one"):
        encode([*header(), *REVOCATION * 5, END], long=False)


@pytest.mark.parametrize(
    ("user_data", "message"),
    [
        (by_hand.telegram("66:8 2:2 32:13 17:8"), "packet 66 .* L_PACKET is 32, but the fields take 31"),
        (by_hand.telegram("99:8 2:2 22:13"), "L_PACKET is 22; .* at least 23"),
        (by_hand.telegram("99:8 2:2 781:13"), "DATA at bit 73 runs off the end"),
        (by_hand.telegram("99:8 2:2 773:13"), "after packet 99 .* NID_PACKET at bit 823 runs off"),
        (by_hand.telegram("", SystemVersion(4, 0)), "M_VERSION says 4.0"),
        (bytes(128), "128 bytes, like a shaped telegram"),
    ],
    ids=range(6),
)
def test_wrong_bits_are_refused(user_data, message):
    with pytest.raises(LanguageError, match=message):
        decode(user_data)


def survives(user_data):
    with suppress(LanguageError):
        read_telegram(user_data)
    try:
        telegram = decode(user_data)
    except LanguageError:
        return
    fields = [field for block in telegram.blocks for field in block.fields]
    assert all((field.meaning == "spare") == field.spare for field in fields)
    unused = 8 * len(user_data) - size(fields)
    again = encode(telegram.fields, long=len(user_data) == 104)
    assert int.from_bytes(again) >> unused == int.from_bytes(user_data) >> unused


@given(st.sampled_from([27, 104]).flatmap(lambda n: st.binary(min_size=n, max_size=n)) | st.binary())
def test_arbitrary_bits_give_a_value_or_a_language_error(user_data):
    survives(user_data)


@pytest.mark.parametrize("case", by_hand.PACKETS)
def test_any_flipped_bit_gives_a_value_or_a_language_error(case):
    version, text, _ = by_hand.PACKETS[case]
    sound = int.from_bytes(by_hand.telegram(text, version))
    for bit in range(58 + len(by_hand.bits(text))):
        survives((sound ^ (1 << 831 - bit)).to_bytes(104))


@pytest.mark.parametrize("function", [evc.decode_telegram, evc.decode_message, evc.shape, evc.deshape])
def test_hex_in_place_of_bytes_is_named_as_the_mistake(function):
    with pytest.raises(TypeError, match="is a str; give bytes"):
        function("FF" * 52)


def test_a_whole_json_document_in_place_of_its_fields_is_named_as_the_mistake():
    for function in (encode, evc.encode_message):
        with pytest.raises(LanguageError, match="are a dict; give a list of pairs"):
            function({"fields": [*header(), END]})


def test_a_version_may_be_given_as_a_number():
    message = bytes.fromhex("2002C00000000D502C2400")
    assert evc.decode_message(message, 1.0) == evc.decode_message(message, "1.0")
