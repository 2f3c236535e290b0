import json
import random
import re
from itertools import product
from operator import lshift

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evc._native import lib
from evc.language.shaping import ShapingError, check, deshape, is_inverted, shape
from tests.evc.language import subset_036 as standard
from tests.evc.language.subset_036 import LONG, SHORT, USER_BITS, WORDS, from_bytes, to_bits, to_bytes

# Balise groups 352 and 351 of the Amsterdam-Utrecht line, as shaped by balise_codec 9 (Fokke Bronsema).
USER_DATA = {
    LONG: bytes.fromhex("9002FFB540B00B501790210F" + "FF" * 91 + "FC"),
    SHORT: bytes.fromhex("9002FFB540AF" + "FF" * 20 + "C0"),
}
SHAPED = {
    LONG: bytes.fromhex(
        "61A2ED1295B948694365AAC30C4097AD03053AAB386D9E17C28284361862FDB66F747A8C4CEFB8F0398E53998E7E60A8"
        "925DE978B9766BF3ABBB29C993486450E8EB6D7E5E080786D498C44916D8E5963226E75191727A94102CC1B66057D7C0"
        "E8EEDD3C4806B5254094765F2581090639C210129C6B34BE4C81C19C4CE8D9DE"
    ),
    SHORT: bytes.fromhex("51F2F2A77A4C3903336341ED76498AB77534C1CD3564757243B59CEC1E4068535B753AF43BB9247CC07610"),
}

# Too rare to meet by chance, so found by a search. The reference confirms them where they are used.
ONLY_FAILS_UNDER_SAMPLING = {
    LONG: bytes.fromhex(
        "6E03F9B55CEB30EAF75F3291F2E962FA40A5251C40E491E614F39D88ACBE33BF8425F50ED68623F5591F669135104D2C"
        "059AE19FB3D79DC9A67603D6628DE064DB907337B9D55739F2EF4225A90861C9B9BF67CB63F16C12A2AFF561B07C4904"
        "F3EC437CA36B60E09278B0F60A1333B7972A10114CAF27F39A7DC64C4DDAA69C"
    ),
    SHORT: bytes.fromhex("8F91BDAD9CED59DCE1F4623B6FC9181583758D3A1C780DD59A37ED028676AA186296301D18C7E1FC804708"),
}

CLAUSES = {
    standard.check_bits: "4.3.2.4",
    standard.alphabet: "4.3.2.5.2",
    standard.off_synch_parsing: "4.3.2.5.3",
    standard.aperiodicity: "4.3.2.5.4",
    standard.under_sampling: "4.3.2.5.5",
}

both_formats = pytest.mark.parametrize("n", [LONG, SHORT], ids=["long", "short"])


def user_data_of(n):
    return st.integers(0, 2 ** USER_BITS[n] - 1).map(lambda number: to_bytes(to_bits(number, USER_BITS[n])))


any_user_data = user_data_of(LONG) | user_data_of(SHORT)


def flipped(shaped, errors):
    """Bit i of `errors` flips b(i)."""
    padding = 1 if len(shaped) == 128 else 3
    return (int.from_bytes(shaped) ^ errors << padding).to_bytes(len(shaped))


def inverted(shaped):
    return to_bytes([1 - bit for bit in from_bytes(shaped)])


def core_says(condition, b):
    data = to_bytes(b)
    name = getattr(lib, f"BALISE_{condition.__name__.upper()}")
    return lib.balise_check_condition(data, len(data), name) == lib.BALISE_OK


def agreed(condition, b):
    """Whether the condition holds, on which the C and the reference must agree."""
    holds = condition(b)
    assert core_says(condition, b) == holds, to_bytes(b).hex()
    return holds


def assert_refused(shaped, reason):
    for function in (deshape, check, is_inverted):
        with pytest.raises(ShapingError, match=re.escape(reason)):
            function(shaped)


def overwrite(b, low, bits):
    for j, bit in enumerate(bits):
        b[(low + j) % len(b)] = bit


def plant_run(b, low, length, rng):
    """Exactly `length` valid words upwards from b(low): a word of zeros is invalid."""
    words = [0, *rng.choices(WORDS, k=length), 0][: len(b) // 11 + 1]  # a run may fill the telegram
    overwrite(b, low - 11, [bit for word in words for bit in to_bits(word, 11)])


def in_alphabet(b):
    """`b` with each choice of extra shaping bits that meets the alphabet condition."""
    for esb in range(1024):
        chosen = b[:85] + to_bits(esb, 10) + b[95:]
        if standard.is_valid(chosen, 110) and standard.is_valid(chosen, 99):
            completed = standard.with_check_bits(chosen)
            if standard.alphabet(completed):
                yield completed


def first_that_fails_only(condition, candidates):
    return to_bytes(next(b for b in candidates if standard.failed_conditions(b) == [condition]))


# Other people's telegrams


@both_formats
def test_a_telegram_of_a_real_line_deshapes_and_passes(n):
    assert deshape(SHAPED[n]) == USER_DATA[n]
    check(SHAPED[n])
    assert standard.failed_conditions(from_bytes(SHAPED[n])) == []


def test_every_reference_telegram_deshapes_and_passes(shared):
    lines = (shared / "reference/wire/shaping.jsonl").read_text(encoding="utf-8").splitlines()
    assert len(lines) == 172
    for record in map(json.loads, lines):
        user_data, shaped = bytes.fromhex(record["user_hex"]), bytes.fromhex(record["shaped_hex"])
        assert deshape(shaped) == user_data, record["id"]
        check(shaped)
        # An encoder may differ, but that one also takes the lowest sb and esb.
        assert shape(user_data) == shaped, record["id"]


def test_the_substitution_words_are_those_of_annex_b2():
    assert sorted(set(WORDS)) == WORDS
    assert (len(WORDS), sum(WORDS[:512]), sum(WORDS)) == (1024, 267528, 1048064)
    assert {word ^ 0x7FF for word in WORDS} == standard.VALID  # A1.1.2


# Our own


def assert_shapes_as_the_standard_says(user_data):
    shaped = shape(user_data)
    b = from_bytes(shaped)
    sb, esb = standard.to_number(b[95:107]), standard.to_number(b[85:95])
    assert shaped == to_bytes(standard.candidate(from_bytes(user_data), sb, esb))
    assert standard.failed_conditions(b) == []
    check(shaped)
    assert deshape(shaped) == user_data


@given(any_user_data)
def test_any_user_data_is_shaped_to_meet_every_condition(user_data):
    assert_shapes_as_the_standard_says(user_data)


@both_formats
@pytest.mark.parametrize("byte", [0x00, 0xFF, 0x55, 0xAA, 0x0F, 0x33, 0x01, 0x80])
def test_constant_patterns_are_shaped_to_meet_every_condition(n, byte):
    assert_shapes_as_the_standard_says(to_bytes(from_bytes(bytes([byte]) * len(USER_DATA[n]))))


@both_formats
def test_shaping_takes_the_lowest_scrambling_and_extra_shaping_bits(n):
    assert shape(USER_DATA[n]) == SHAPED[n]


@both_formats
@pytest.mark.parametrize("sb", [0x010, 0x7B0, 0xFE0])
def test_another_encoders_choice_of_scrambling_bits_deshapes(n, sb):
    u = from_bytes(USER_DATA[n])
    candidates = (b for later in range(sb, 4096) for b in in_alphabet(standard.candidate(u, later, 0)))
    assert deshape(to_bytes(next(candidates))) == USER_DATA[n]


# Each condition on its own, at its limit


@settings(max_examples=40)
@given(any_user_data, st.integers(0, 4095), st.integers(0, 1023))
def test_the_core_judges_any_candidate_as_the_standard_does(user_data, sb, esb):
    b = standard.candidate(from_bytes(user_data), sb, esb)
    for condition in standard.CONDITIONS:
        agreed(condition, b)


@both_formats
def test_an_invalid_word_is_found_in_every_place(n):
    for low in range(0, n, 11):
        b = from_bytes(SHAPED[n])
        overwrite(b, low, [0] * 11)
        assert not agreed(standard.alphabet, b)


@both_formats
@pytest.mark.parametrize("offset", range(1, 11))
def test_off_synch_runs_may_reach_their_limit_but_not_pass_it(n, offset):
    rng = random.Random(offset)
    limit = 2 if offset in (1, 10) else {LONG: 10, SHORT: 6}[n]

    def holds_with_one_word_less(low):
        b = [0] * n
        plant_run(b, low, limit + 1, rng)
        assert not agreed(standard.off_synch_parsing, b)
        overwrite(b, low, [0] * 11)
        return agreed(standard.off_synch_parsing, b)

    for first_word in (0, 12, -limit - 1, -limit, -1):  # the last three wrap around
        # It takes some tries, because chance often adds a run at another offset.
        assert any(holds_with_one_word_less(11 * first_word + offset) for _ in range(100))


@pytest.mark.parametrize("k", range(-4, 5))
def test_a_near_repeat_needs_its_hamming_distance(k):
    rng = random.Random(k)
    least = {0: 3, 4: 0, -4: 0}.get(k, 2)

    def holds(i, distance):
        b = to_bits(rng.getrandbits(LONG), LONG)
        errors = rng.sample(range(22), distance)
        overwrite(b, i - 341 - k - 22, [b[i - 22 + j] ^ (j in errors) for j in range(22)])
        return agreed(standard.aperiodicity, b)

    for i in (0, 11, 22, 341, 352, 363, 1012):  # either stretch may wrap around
        assert any(holds(i, least) for _ in range(10))
        assert least == 0 or not holds(i, least - 1)


@both_formats
@pytest.mark.parametrize("k", range(1, 6))
def test_under_sampling_up_to_16_may_give_30_valid_words_but_not_31(n, k):
    rng = random.Random(k)

    def holds(low, length):
        v = [0] * n
        plant_run(v, low, length, rng)
        b = [v[i * pow(2, -k, n) % n] for i in range(n)]
        return agreed(standard.under_sampling, b)

    for low in (0, 1, 115, n - 160, n - 1):
        assert holds(low, 30)
        assert holds(low, 31) == (k == 5)


# What a user is told


def candidates_with_a_repeat():
    rng = random.Random(0)
    while True:
        words = rng.choices(WORDS, k=93)
        words[9] = 0o401
        words[20:22] = words[51:53]
        b = [bit for word in words for bit in to_bits(word, 11)]
        if standard.off_synch_parsing(b):
            yield from in_alphabet(b)


def failing_only(condition, n):
    if condition is standard.under_sampling:
        return first_that_fails_only(condition, [from_bytes(ONLY_FAILS_UNDER_SAMPLING[n])])
    if condition is standard.aperiodicity:
        return first_that_fails_only(condition, candidates_with_a_repeat())
    if condition is standard.check_bits:
        return first_that_fails_only(condition, (from_bytes(flipped(SHAPED[n], 1 << i)) for i in range(n)))
    u = from_bytes(USER_DATA[n])
    if condition is standard.alphabet:
        return first_that_fails_only(condition, (standard.candidate(u, sb, 0) for sb in range(16, 4096)))
    candidates = (b for sb in range(4096) for b in in_alphabet(standard.candidate(u, sb, 0)))
    return first_that_fails_only(condition, candidates)


@both_formats
@pytest.mark.parametrize("condition", [standard.check_bits, standard.alphabet])
def test_a_receiver_names_the_one_condition_that_fails(condition, n):
    assert_refused(failing_only(condition, n), f"(SUBSET-036 {CLAUSES[condition]})")


@pytest.mark.parametrize(
    ("condition", "n"),
    [
        *product([standard.off_synch_parsing, standard.under_sampling], [LONG, SHORT]),
        (standard.aperiodicity, LONG),
    ],
)
def test_check_names_a_condition_that_a_receiver_does_not_test(condition, n):
    shaped = failing_only(condition, n)
    with pytest.raises(ShapingError, match=re.escape(f"(SUBSET-036 {CLAUSES[condition]})")):
        check(shaped)
    assert len(deshape(shaped)) == len(USER_DATA[n])  # 4.3.4.1 and 4.3.4.3


@both_formats
@pytest.mark.parametrize("spare_bits", [0b00, 0b10, 0b11])
def test_other_control_bits_are_an_unknown_format(n, spare_bits):
    b = from_bytes(SHAPED[n])
    words = (word for word in WORDS if word >> 8 == spare_bits)
    candidates = (found for word in words for found in in_alphabet(b[:99] + to_bits(word, 11) + b[110:]))
    shaped = first_that_fails_only(standard.control_bits, candidates)
    assert_refused(shaped, "unknown telegram format")
    with pytest.raises(ShapingError, match="unknown telegram format"):
        deshape(inverted(shaped))


@both_formats
def test_a_telegram_that_starts_elsewhere_is_not_called_corrupt(n):
    b = from_bytes(SHAPED[n])
    for shift in range(1, n):
        assert_refused(to_bytes(b[shift:] + b[:shift]), "do not begin where")


def test_a_short_telegram_sent_three_times_is_not_a_long_one():
    assert_refused(to_bytes(from_bytes(SHAPED[SHORT]) * 3), "do not begin where")  # A1.3.5


@pytest.mark.parametrize("size", [0, 26, 28, 43, 103, 105, 128, 100_000])
def test_user_data_of_the_wrong_length_is_told_the_right_ones(size):
    with pytest.raises(ShapingError, match=rf"has {size} bytes.* 104 .* 27 "):
        shape(bytes(size))


@pytest.mark.parametrize("size", [0, 27, 42, 44, 104, 127, 129, 100_000])
def test_a_telegram_of_the_wrong_length_is_told_the_right_ones(size):
    assert_refused(bytes(size), f"has {size} bytes; a long one has 128 (1023 bits) and a short one 43")


@both_formats
def test_bits_in_the_padding_are_not_dropped_in_silence(n):
    with pytest.raises(ShapingError, match="runs past its last bit"):
        shape(USER_DATA[n][:-1] + bytes([USER_DATA[n][-1] | 1]))
    assert_refused(SHAPED[n][:-1] + bytes([SHAPED[n][-1] | 1]), "runs past its last bit")


@both_formats
def test_the_ones_that_fill_user_data_may_fill_its_last_byte(n):
    assert shape(USER_DATA[n][:-1] + b"\xff") == SHAPED[n]


def test_any_buffer_of_bytes_serves():
    assert shape(bytearray(USER_DATA[LONG])) == SHAPED[LONG]
    assert deshape(memoryview(SHAPED[LONG])) == USER_DATA[LONG]


# Errors in transmission. A1.3.2 guarantees a Hamming distance of 15 (long) or 17 (short), and that a burst of
# up to 75 bits is found. Larger errors may give another valid telegram: all n bits give the inverted one.

DISTANCE = {LONG: 15, SHORT: 17}


@both_formats
def test_every_single_flipped_bit_is_refused(n):
    for shaped, i in product([SHAPED[n], inverted(SHAPED[n])], range(n)):
        assert_refused(flipped(shaped, 1 << i), "corrupt")


def with_errors(errors_in):
    return st.one_of(st.tuples(user_data_of(n), errors_in(n)) for n in (LONG, SHORT))


def scattered_errors(n):
    places = st.sets(st.integers(0, n - 1), min_size=2, max_size=DISTANCE[n] - 1)
    return places.map(lambda chosen: sum(1 << i for i in chosen))


def bursts(n):
    unwrapped = st.builds(lshift, st.integers(1, 2**75 - 1), st.integers(0, n - 1))
    return unwrapped.map(lambda burst: burst % 2**n | burst >> n)


@given(with_errors(scattered_errors))
def test_fewer_flipped_bits_than_the_distance_are_refused(sent):
    user_data, errors = sent
    assert_refused(flipped(shape(user_data), errors), "corrupt")


@given(with_errors(bursts))
def test_a_burst_of_up_to_75_bits_is_refused(sent):
    user_data, errors = sent
    assert_refused(flipped(shape(user_data), errors), "corrupt")


@both_formats
def test_heavy_noise_is_refused(n):
    rng = random.Random(n)
    for count in range(DISTANCE[n], n):
        assert_refused(flipped(SHAPED[n], sum(1 << i for i in rng.sample(range(n), count))), "corrupt")


@both_formats
@pytest.mark.parametrize("byte", [0x00, 0xFF])
def test_a_stuck_line_is_refused(n, byte):
    assert_refused(bytes([byte]) * len(SHAPED[n]), "4.3.2.4")


@given(any_user_data)
def test_an_inverted_telegram_gives_the_same_data_and_says_so(user_data):
    shaped = shape(user_data)
    assert not is_inverted(shaped)
    for received in (inverted(shaped), bytes(byte ^ 0xFF for byte in shaped)):
        assert is_inverted(received)
        assert deshape(received) == user_data


@both_formats
def test_an_encoder_may_not_send_an_inverted_telegram(n):
    with pytest.raises(ShapingError, match="inversion bit set"):
        check(inverted(SHAPED[n]))
