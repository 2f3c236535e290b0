/* No user data is known that cannot be shaped (SUBSET-036 A1.1.1), so here a stand-in for one condition rejects
 * every candidate. The linker takes it in place of the real one. */
#include "check.h"
#include "private/balise_telegram.h"

static unsigned tried[1u << SB_BITS];

bool balise_data_parses_off_synch(const balise_telegram *telegram)
{
    tried[(telegram->word[CONTROL_WORD] & 0xFFu) << 4 | (unsigned)telegram->word[8] >> 7]++;
    return true;
}

int main(void)
{
    const uint8_t user_data[BALISE_SHORT_USER_BYTES] = {0};
    balise_shaped shaped = {0};
    CHECK(balise_shape(user_data, sizeof user_data, &shaped) == BALISE_NO_CANDIDATE && shaped.size == 0);
    for (unsigned sb = 0; sb < 1u << SB_BITS; sb++) { /* each once, if it leaves b109..b99 a valid word */
        CHECK(tried[sb] == (balise_is_valid(PRESENT_FORMAT | sb >> 4) ? 1u : 0u));
    }
    return 0;
}
