/* Applies a stream of stage lighting cues to a desk. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define LAMPS 64
#define HAS_FADE 0x80

struct desk {
    uint8_t level[LAMPS], fade[LAMPS];
    unsigned changes;
};

void desk_reset(struct desk *d)
{
    memset(d, 0, sizeof *d);
}

static void set_lamp(struct desk *d, unsigned lamp, uint8_t level, uint8_t fade)
{
    lamp %= LAMPS;
    if (d->level[lamp] != level)
        d->changes++;
    d->level[lamp] = level;
    d->fade[lamp] = fade;
}

int desk_apply(struct desk *d, const uint8_t *p, size_t left)
{
    while (left >= 2) {
        uint8_t head, level, fade = 0;
        head = p[0];
        level = p[1]; /* BUG: bounds */
        p += 2;
        left -= 2;
        if (head & HAS_FADE) {
            if (left == 0)
                return -1;
            fade = *p++; /* BUG: bounds */
#ifdef FIXED
            left--;
#endif
        }
        set_lamp(d, head & 0x7f, level, fade);
    }
    return left ? -1 : 0;
}

unsigned desk_load(const struct desk *d)
{
    unsigned sum = 0;
    for (int i = 0; i < LAMPS; i++)
        sum += d->level[i];
    return sum;
}
