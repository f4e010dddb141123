/* Finds and books runs of free seats in a bitmap. */
#include <stdint.h>
#include <stdlib.h>

#define BYTES_FOR(bits) ((bits) / 8 + ((bits) % 8 != 0))

static int taken(const uint8_t *map, size_t seat)
{
    return map[seat >> 3] >> (seat & 7) & 1;
}

uint8_t *seats_new(size_t nbits)
{
    return calloc(BYTES_FOR(nbits), 1);
}

size_t seats_taken(const uint8_t *map, size_t nbits)
{
    size_t total = 0;
    for (; nbits >= 8; nbits -= 8)
        for (unsigned b = *map++; b; b &= b - 1)
            total++;
    for (size_t i = 0; i < nbits; i++)
        total += *map >> i & 1;
    return total;
}

static long find_run(const uint8_t *map, size_t nbits, size_t want)
{
    size_t run = 0;
    for (size_t i = 0; i < nbits; i++) {
        run = taken(map, i) ? 0 : run + 1;
        if (run == want)
            return (long)(i + 1 - want);
    }
    return -1;
}

long seats_book(uint8_t *map, size_t nbits, size_t want)
{
    long first;
    if (want == 0)
        return -1;
    first = find_run(map, nbits, want);
    if (first < 0)
        return -1;
    for (size_t i = (size_t)first; want--; i++)
        map[i / 8] |= (uint8_t)(1u << i % 8);
    return first;
}
