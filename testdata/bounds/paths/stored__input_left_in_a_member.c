/* One function stores a byte of a file, and another uses it as an index. */
#include <stdio.h>

struct tune { int mood, key; };
static const char *const moods[4] = {"calm", "brisk", "sad", "wild"};
static const char *const keys[7] = {"A", "B", "C", "D", "E", "F", "G"};

int tune_load(struct tune *tune, FILE *in)
{
    tune->mood = fgetc(in) & 15;
    tune->key = fgetc(in) & 15;
    if (tune->key > 6)
        return -1;
#ifdef FIXED
    if (tune->mood > 3)
        return -1;
#endif
    return 0;
}

const char *tune_mood(const struct tune *tune)
{
    return moods[tune->mood]; // expect: warning
}

const char *tune_key(const struct tune *tune) { return keys[tune->key]; }
