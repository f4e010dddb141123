/* Decodes a weather record, whose fields a shared accessor reads. */
#include <stddef.h>
#include <stdint.h>
#include <string.h>

static uint32_t word_at(const void *place)
{
    uint32_t word;
    memcpy(&word, place, sizeof word); /* BUG: bounds */
    return word;
}

long pressure_of(const uint8_t *record, size_t length)
{
    if (length < 4 || record[1] != 'P')
        return -1;
#ifdef FIXED
    if (length < 6)
        return -1;
#endif
    return word_at(record + 2);
}
