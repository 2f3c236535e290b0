/* The balise coding against SUBSET-036 4.3.2, which is written here once more, a bit at a time.
 *
 * An input is a byte that chooses the trial and the format, and then the trial's bytes. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "private/balise_telegram.h"

#define STRING(x) #x
#define AT(line) "balise.c:" STRING(line) ": "
#define REQUIRE(condition)                  \
    do {                                    \
        if (!(condition)) {                 \
            return AT(__LINE__) #condition; \
        }                                   \
    } while (0)

__extension__ typedef unsigned __int128 polynomial;

/* b[i] is the standard's bit i, so the last is sent first. */
typedef struct {
    int n;
    uint8_t b[1023];
} bits;

static polynomial from_exponents(const int *exponent)
{
    polynomial p = 1;
    for (; *exponent != 0; exponent++) {
        p |= (polynomial)1 << *exponent;
    }
    return p;
}

static bits from_bytes(const uint8_t *bytes, size_t size)
{
    bits t = {.n = size == BALISE_LONG_SHAPED_BYTES ? 1023 : 341};
    for (int i = 0; i < t.n; i++) {
        t.b[t.n - 1 - i] = bytes[i / 8] >> (7 - i % 8) & 1;
    }
    return t;
}

static size_t to_bytes(const bits *t, uint8_t *bytes)
{
    const size_t size = (size_t)t->n / 8 + 1;
    memset(bytes, 0, size);
    for (int i = 0; i < t->n; i++) {
        bytes[i / 8] |= (uint8_t)(t->b[t->n - 1 - i] << (7 - i % 8));
    }
    return size;
}

/* b(i-1)...b(i-count), with the indices modulo n. */
static unsigned before(const bits *t, int i, int count)
{
    unsigned value = 0;
    for (i = (i + 2 * t->n) % t->n; count > 0; count--) {
        i = (i > 0 ? i : t->n) - 1;
        value = value << 1 | t->b[i];
    }
    return value;
}

static void put(bits *t, int lowest, int count, polynomial value)
{
    for (int i = 0; i < count; i++) {
        t->b[lowest + i] = (uint8_t)(value >> i & 1);
    }
}

/* 4.3.2.4 */
static polynomial check_bits(const bits *t)
{
    static const int F_LONG[] = {10, 9, 7, 6, 4, 3, 2, 1, 0}, F_SHORT[] = {10, 8, 7, 5, 3, 1, 0};
    static const int G_LONG[] = {75, 73, 72, 71, 67, 62, 61, 60, 57, 56, 55, 52, 51, 49, 46, 45, 44, 43, 41, 37,
                                 35, 34, 33, 31, 30, 28, 26, 24, 21, 17, 16, 15, 13, 12, 11, 9,  4,  1,  0};
    static const int G_SHORT[] = {75, 72, 71, 70, 69, 68, 66, 65, 64, 63, 60, 55, 54, 49, 47, 46, 45, 44, 43, 42, 41,
                                  39, 38, 37, 36, 34, 33, 32, 31, 30, 27, 25, 22, 19, 17, 13, 12, 11, 10, 6, 3, 1, 0};
    const polynomial f = from_exponents(t->n == 1023 ? F_LONG : F_SHORT);
    const polynomial g = from_exponents(t->n == 1023 ? G_LONG : G_SHORT);
    polynomial fg = 0, remainder = 0;
    for (int k = 0; k <= 10; k++) {
        fg ^= f >> k & 1 ? g << k : 0;
    }
    for (int i = t->n - 1; i >= 0; i--) {
        remainder = remainder << 1 | (i >= 85 && t->b[i]);
        remainder ^= remainder >> 85 ? fg : 0;
    }
    return remainder ^ g;
}

/* Of valid words, twice round the telegram from bit i. */
static int longest_run(const bits *t, int i)
{
    int run = 0, longest = 0;
    for (int j = 0; j < 2 * t->n; j += 11) {
        run = balise_is_valid(before(t, i + j, 11)) ? run + 1 : 0;
        longest = run > longest ? run : longest;
    }
    return longest;
}

static bool holds(const bits *t, balise_condition condition)
{
    bool sound = true;
    bits other = *t;
    switch (condition) {
    case BALISE_CHECK_BITS:
        put(&other, 0, 85, check_bits(t));
        return memcmp(other.b, t->b, 85) == 0;
    case BALISE_ALPHABET:
        return longest_run(t, 0) == 2 * t->n / 11;
    case BALISE_CONTROL_BITS:
        return before(t, 110, 3) == 1;
    case BALISE_OFF_SYNCH_PARSING:
        for (int i = 1; i < 11; i++) {
            sound &= longest_run(t, i) <= (i == 1 || i == 10 ? 2 : t->n == 1023 ? 10 : 6);
        }
        break;
    case BALISE_APERIODICITY:
        for (int i = 0; t->n == 1023 && i < 1023; i += 11) {
            for (int k = -3; k <= 3; k++) {
                sound &= __builtin_popcount(before(t, i, 22) ^ before(t, i - 341 - k, 22)) >= (k == 0 ? 3 : 2);
            }
        }
        break;
    case BALISE_UNDER_SAMPLING:
        for (int factor = 2; factor <= 16; factor *= 2) {
            for (int j = 0; j < t->n; j++) {
                other.b[j] = t->b[j * factor % t->n];
            }
            for (int i = 0; i < 11; i++) {
                sound &= longest_run(&other, i) <= 30;
            }
        }
        break;
    }
    return sound;
}

/* Any bytes, as a reader might deliver them. */
static const char *try_telegram(const uint8_t *bytes, size_t size)
{
    const balise_user_data untouched = {.size = 1};
    balise_user_data data = untouched;
    const balise_status received = balise_deshape(bytes, size, &data), checked = balise_check(bytes, size);
    REQUIRE(received == BALISE_OK || (data.size == 1 && memcmp(data.bytes, untouched.bytes, sizeof data.bytes) == 0));
    if (size != BALISE_LONG_SHAPED_BYTES && size != BALISE_SHORT_SHAPED_BYTES) {
        REQUIRE(received == BALISE_BAD_LENGTH && checked == BALISE_BAD_LENGTH);
        return NULL;
    }
    const bits t = from_bytes(bytes, size);
    const unsigned ones = 0xFFu >> t.n % 8, padding = bytes[size - 1] & ones;
    if (padding != 0 && !(padding == ones && t.b[109])) {
        REQUIRE(received != BALISE_OK && checked != BALISE_OK);
        return NULL;
    }
    bool sound = true;
    for (balise_condition condition = BALISE_CHECK_BITS; condition <= BALISE_UNDER_SAMPLING; condition++) {
        const bool expected = holds(&t, condition);
        REQUIRE((balise_check_condition(bytes, size, condition) == BALISE_OK) == expected);
        sound &= expected;
    }
    REQUIRE((checked == BALISE_OK) == sound);
    const bool known_format = before(&t, 110, 3) == 1 || before(&t, 110, 3) == 6;
    REQUIRE((received == BALISE_OK) == (known_format && holds(&t, BALISE_CHECK_BITS) && holds(&t, BALISE_ALPHABET)));
    if (received == BALISE_OK) {
        uint8_t inverse[BALISE_LONG_SHAPED_BYTES];
        balise_user_data same;
        for (size_t i = 0; i < size; i++) {
            inverse[i] = (uint8_t)~bytes[i];
        }
        inverse[size - 1] &= (uint8_t)~ones;
        REQUIRE(data.inverted == t.b[109]);
        REQUIRE(balise_deshape(inverse, size, &same) == BALISE_OK && same.inverted != data.inverted);
        REQUIRE(same.size == data.size && memcmp(same.bytes, data.bytes, data.size) == 0);
    }
    return NULL;
}

/* The bytes of a telegram, with its check bits made right. With `words`, its words are made valid too, and extra
 * shaping bits are sought that make those of the check bits valid. The check bits are linear in them. */
static const char *try_mended(uint8_t *bytes, size_t size, bool words)
{
    bits t = from_bytes(bytes, size);
    for (int i = 88; words && i < t.n; i += 11) {
        const unsigned word = before(&t, i + 11, 11);
        put(&t, i, 11, balise_is_valid(word) ? word : balise_word_of_block[word / 2]);
    }
    polynomial check = check_bits(&t), change[10];
    for (int k = 0; words && k < 10; k++) {
        t.b[85 + k] ^= 1;
        change[k] = check_bits(&t) ^ check;
        t.b[85 + k] ^= 1;
    }
    put(&t, 0, 85, check);
    for (unsigned count = 1; words && count < 1024; count++) { /* in the order of a Gray code */
        int i = 0;
        while (i < 99 && balise_is_valid(before(&t, i + 11, 11))) {
            i += 11;
        }
        if (i == 99) {
            break;
        }
        t.b[85 + __builtin_ctz(count)] ^= 1;
        put(&t, 0, 85, check ^= change[__builtin_ctz(count)]);
    }
    return try_telegram(bytes, to_bytes(&t, bytes));
}

static const char *try_user_data(const uint8_t *bytes, size_t size)
{
    balise_shaped shaped = {.size = 1};
    balise_user_data data;
    const balise_status status = balise_shape(bytes, size, &shaped);
    if (size != BALISE_LONG_USER_BYTES && size != BALISE_SHORT_USER_BYTES) {
        REQUIRE(status == BALISE_BAD_LENGTH && shaped.size == 1);
        return NULL;
    }
    const unsigned ones = size == BALISE_LONG_USER_BYTES ? 0x03 : 0x3F, padding = bytes[size - 1] & ones;
    if (padding != 0 && padding != ones) {
        REQUIRE(status == BALISE_BAD_PADDING && shaped.size == 1);
        return NULL;
    }
    REQUIRE(status == BALISE_OK); /* A1.1.1 allows a failure, but it is so unlikely that one is worth a look */
    REQUIRE(balise_check(shaped.bytes, shaped.size) == BALISE_OK);
    REQUIRE(balise_deshape(shaped.bytes, shaped.size, &data) == BALISE_OK && !data.inverted && data.size == size);
    REQUIRE(memcmp(data.bytes, bytes, size - 1) == 0 && data.bytes[size - 1] == (bytes[size - 1] & ~ones));
    return try_telegram(shaped.bytes, shaped.size);
}

/* What is wrong, or NULL. */
const char *balise_finding(const uint8_t *input, size_t size)
{
    if (size-- == 0) {
        return NULL;
    }
    const unsigned choice = *input++;
    const bool is_long = choice & 8;
    uint8_t fitted[BALISE_LONG_SHAPED_BYTES] = {0};
    memcpy(fitted, input, size < sizeof fitted ? size : sizeof fitted);
    switch (choice % 8) {
    case 0:
        return try_telegram(input, size);
    case 1:
        return try_user_data(input, size);
    case 2:
        size = is_long ? BALISE_LONG_USER_BYTES : BALISE_SHORT_USER_BYTES;
        fitted[size - 1] &= is_long ? 0xFC : 0xC0;
        return try_user_data(fitted, size);
    default:
        return try_mended(fitted, is_long ? BALISE_LONG_SHAPED_BYTES : BALISE_SHORT_SHAPED_BYTES, choice % 8 > 3);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
    const char *finding = balise_finding(input, size);
    if (finding != NULL) {
        fprintf(stderr, "failed: %s\n", finding);
        abort();
    }
    return 0;
}
