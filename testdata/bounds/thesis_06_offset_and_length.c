/* After Program 6 of Török's thesis: an access has an offset and a length, and both count. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

void show(int32_t word);

void callers_contract(unsigned slot, unsigned wipe, unsigned bytes)
{
    int32_t *words = calloc(bytes, 1);
    if (!words)
        return;
    show(words[slot]); // expect: undecided
    memset(words + slot + 1, 0, wipe); // expect: undecided
}

#ifdef FIXED
#define SLACK 0
#else
#define SLACK 1
#endif

void guarded_word(unsigned slot, unsigned bytes)
{
    int32_t *words = calloc(bytes, 1);
    if (words && 4ull * slot + 4 <= 0ull + bytes + SLACK)
        show(words[slot]); // expect: warning "4-byte read" fixed: safe
}

void guarded_range(unsigned slot, unsigned wipe, unsigned bytes)
{
    int32_t *words = calloc(bytes, 1);
    if (words && 4ull * slot + 4 + wipe <= 0ull + bytes + SLACK)
        memset(words + slot + 1, 0, wipe); // expect: warning fixed: safe
}
