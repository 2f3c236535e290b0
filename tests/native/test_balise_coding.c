/* Memory and arithmetic of the balise coding, under the sanitizers. The Python tests hold it to the standard.
 * Every input lies in a heap block of exactly its size, so that a read past either end is caught. */
#include <string.h>

#include "check.h"
#include "private/balise_telegram.h"

typedef struct {
    size_t user_bytes, user_bits, shaped_bytes, shaped_bits;
} format;

static const format LONG = {BALISE_LONG_USER_BYTES, 830, BALISE_LONG_SHAPED_BYTES, 1023};
static const format SHORT = {BALISE_SHORT_USER_BYTES, 210, BALISE_SHORT_SHAPED_BYTES, 341};

static void flip(uint8_t *bytes, size_t bit)
{
    bytes[bit / 8] ^= (uint8_t)(0x80u >> bit % 8);
}

static uint8_t *random_bits(size_t size, size_t bits, uint32_t seed)
{
    uint8_t *bytes = calloc(size, 1);
    CHECK(bytes != NULL);
    for (size_t bit = 0; bit < bits; bit++) {
        seed = seed * 69069u + 1u;
        if (seed >> 31) {
            flip(bytes, bit);
        }
    }
    return bytes;
}

static uint8_t *shaping_of(format f, const uint8_t *user_data)
{
    balise_shaped shaped;
    CHECK(balise_shape(user_data, f.user_bytes, &shaped) == BALISE_OK);
    CHECK(shaped.size == f.shaped_bytes);
    uint8_t *bytes = malloc(shaped.size);
    CHECK(bytes != NULL);
    return memcpy(bytes, shaped.bytes, shaped.size);
}

static void check_deshapes_to(format f, const uint8_t *shaped, const uint8_t *expected, bool inverted)
{
    balise_user_data received;
    CHECK(balise_deshape(shaped, f.shaped_bytes, &received) == BALISE_OK);
    CHECK(received.size == f.user_bytes && memcmp(received.bytes, expected, f.user_bytes) == 0);
    CHECK(received.inverted == inverted);
}

static void test_user_data_comes_back_upright_and_inverted(format f)
{
    for (uint32_t seed = 0; seed < 300; seed++) {
        uint8_t *user_data = random_bits(f.user_bytes, f.user_bits, seed);
        uint8_t *shaped = shaping_of(f, user_data);
        CHECK(balise_check(shaped, f.shaped_bytes) == BALISE_OK);
        check_deshapes_to(f, shaped, user_data, false);

        for (size_t bit = 0; bit < f.shaped_bits; bit++) {
            flip(shaped, bit);
        }
        CHECK(balise_check(shaped, f.shaped_bytes) == BALISE_INVERTED);
        check_deshapes_to(f, shaped, user_data, true);
        free(shaped);
        free(user_data);
    }
}

static void test_a_flipped_bit_is_refused_and_gives_no_data(format f)
{
    uint8_t *user_data = random_bits(f.user_bytes, f.user_bits, 1);
    uint8_t *shaped = shaping_of(f, user_data);
    for (size_t bit = 0; bit < 8 * f.shaped_bytes; bit++) {
        const balise_status expected = bit < f.shaped_bits ? BALISE_BAD_PARITY : BALISE_BAD_PADDING;
        balise_user_data received = {0};
        flip(shaped, bit);
        CHECK(balise_check(shaped, f.shaped_bytes) == expected);
        CHECK(balise_deshape(shaped, f.shaped_bytes, &received) == expected && received.size == 0);
        flip(shaped, bit);
    }
    free(shaped);
    free(user_data);
}

/* One word repeated gives runs that never end, which drive each search to its far end. */
static void test_each_condition_takes_any_bits(format f)
{
    for (uint32_t word = 0; word < 2048; word++) {
        uint8_t *noise = random_bits(f.shaped_bytes, f.shaped_bits, word);
        uint8_t *repeated = random_bits(f.shaped_bytes, 0, 0);
        for (size_t bit = 0; bit < f.shaped_bits; bit++) {
            if (word >> bit % 11 & 1) {
                flip(repeated, bit);
            }
        }
        for (int i = BALISE_CHECK_BITS; i <= BALISE_UNDER_SAMPLING; i++) {
            const balise_condition condition = (balise_condition)i;
            CHECK(balise_check_condition(noise, f.shaped_bytes, condition) != BALISE_BAD_ARGUMENT);
            CHECK(balise_check_condition(repeated, f.shaped_bytes, condition) != BALISE_BAD_ARGUMENT);
        }
        CHECK(balise_check(noise, f.shaped_bytes) == BALISE_BAD_PARITY);
        CHECK(balise_check(repeated, f.shaped_bytes) != BALISE_OK);
        free(repeated);
        free(noise);
    }
}

/* 4.3.2.5.3 for b(n-1)..b99, word by word. */
static bool has_long_run_in_data(const balise_telegram *telegram)
{
    for (unsigned offset = 1; offset <= 10; offset++) {
        const unsigned limit = offset == 1 || offset == 10 ? 2 : telegram->count == LONG_WORDS ? 10 : 6;
        unsigned run = 0;
        for (unsigned w = 9; w + 1 < telegram->count; w++) {
            const unsigned pair = (unsigned)telegram->word[w + 1] << 11 | telegram->word[w];
            run = balise_is_valid(pair >> offset) ? run + 1 : 0;
            if (run > limit) {
                return true;
            }
        }
    }
    return false;
}

/* If it looked further, the encoder would pass over scrambling bits that can be made valid. */
static void test_scrambling_bits_are_given_up_for_runs_in_the_data_alone(void)
{
    uint32_t seed = 0;
    unsigned given_up = 0;
    for (int i = 0; i < 1000; i++) {
        balise_telegram telegram = {.count = SHORT_WORDS};
        for (unsigned w = 0; w < telegram.count; w++) {
            seed = seed * 69069u + 1u;
            telegram.word[w] = balise_word_of_block[seed >> 22];
        }
        CHECK(balise_data_parses_off_synch(&telegram) == has_long_run_in_data(&telegram));
        given_up += has_long_run_in_data(&telegram);
    }
    CHECK(given_up > 100 && given_up < 900);
}

static void test_other_lengths_are_refused(void)
{
    balise_shaped shaped;
    balise_user_data received;
    for (size_t size = 1; size <= 256; size++) {
        uint8_t *bytes = random_bits(size, 0, 0);
        const bool is_user_data = size == LONG.user_bytes || size == SHORT.user_bytes;
        const bool is_telegram = size == LONG.shaped_bytes || size == SHORT.shaped_bytes;
        CHECK((balise_shape(bytes, size, &shaped) != BALISE_BAD_LENGTH) == is_user_data);
        CHECK((balise_deshape(bytes, size, &received) != BALISE_BAD_LENGTH) == is_telegram);
        CHECK((balise_check(bytes, size) != BALISE_BAD_LENGTH) == is_telegram);
        free(bytes);
    }
}

static void test_bad_arguments_are_refused(void)
{
    const uint8_t zeros[BALISE_LONG_SHAPED_BYTES] = {0};
    balise_shaped shaped;
    balise_user_data received;
    CHECK(balise_shape(NULL, LONG.user_bytes, &shaped) == BALISE_BAD_ARGUMENT);
    CHECK(balise_shape(zeros, LONG.user_bytes, NULL) == BALISE_BAD_ARGUMENT);
    CHECK(balise_deshape(NULL, sizeof zeros, &received) == BALISE_BAD_ARGUMENT);
    CHECK(balise_deshape(zeros, sizeof zeros, NULL) == BALISE_BAD_ARGUMENT);
    CHECK(balise_check(NULL, sizeof zeros) == BALISE_BAD_ARGUMENT);
    CHECK(balise_check_condition(NULL, sizeof zeros, BALISE_ALPHABET) == BALISE_BAD_ARGUMENT);
    CHECK(balise_check_condition(zeros, sizeof zeros, (balise_condition)99) == BALISE_BAD_ARGUMENT);
}

int main(void)
{
    const format formats[] = {LONG, SHORT};
    for (size_t i = 0; i < 2; i++) {
        test_user_data_comes_back_upright_and_inverted(formats[i]);
        test_a_flipped_bit_is_refused_and_gives_no_data(formats[i]);
        test_each_condition_takes_any_bits(formats[i]);
    }
    test_scrambling_bits_are_given_up_for_runs_in_the_data_alone();
    test_other_lengths_are_refused();
    test_bad_arguments_are_refused();
    return 0;
}
