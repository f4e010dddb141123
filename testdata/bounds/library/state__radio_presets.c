/* Keeps the station presets of a radio tuner. */
#include <stdlib.h>

#define PRESETS 6

struct tuner {
    unsigned preset[PRESETS];
    unsigned khz;
    int current;
};

struct tuner *tuner_new(void)
{
    struct tuner *t = calloc(1, sizeof *t);
    if (t)
        t->khz = 87500;
    return t;
}

static int find_preset(const struct tuner *t, unsigned khz)
{
    for (int i = 0; i < PRESETS; i++)
        if (t->preset[i] == khz)
            return i;
    return -1;
}

int tuner_tune(struct tuner *t, unsigned khz)
{
    if (khz < 87500 || khz > 108000)
        return -1;
    t->khz = khz;
    t->current = find_preset(t, khz);
    return 0;
}

int tuner_store(struct tuner *t, int slot)
{
    if (slot < 0 || slot >= PRESETS)
        return -1;
    t->preset[slot] = t->khz;
    t->current = slot;
    return 0;
}

void tuner_nudge(struct tuner *t, int up)
{
    t->khz = up ? t->khz + 50 : t->khz - 50;
#ifdef FIXED
    if (t->current < 0)
        return;
#endif
    t->preset[t->current] = t->khz; /* BUG: bounds */
}
