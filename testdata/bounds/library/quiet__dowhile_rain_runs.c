/* Summarises the wet and dry spells in a series of daily rainfall readings. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct spells {
    size_t longest_wet, longest_dry, changes;
    unsigned wettest;
};

static unsigned maximum(const uint8_t *p, size_t n)
{
    unsigned best = 0;
    do {
        if (*p > best)
            best = *p;
        p++;
    } while (--n);
    return best;
}

static const uint8_t *spell_end(const uint8_t *p, const uint8_t *end)
{
    int wet = *p != 0;
    do {
        p++;
    } while (p != end && (*p != 0) == wet);
    return p;
}

static void keep_longer(size_t *best, size_t n)
{
    if (n > *best)
        *best = n;
}

int rain_summary(const uint8_t *mm, size_t days, struct spells *s)
{
    const uint8_t *end = mm + days;
    memset(s, 0, sizeof *s);
    if (!days)
        return -1;
    s->wettest = maximum(mm, days);
    do {
        const uint8_t *next = spell_end(mm, end);
        keep_longer(*mm ? &s->longest_wet : &s->longest_dry, (size_t)(next - mm));
        s->changes += next != end;
        mm = next;
    } while (mm != end);
    return 0;
}
