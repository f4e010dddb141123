/* Correct: a length that belongs to the other neighbour, rows that are wider than the picture, whole records. */
#include <stddef.h>

void spread_bits(unsigned char *bits, size_t size, const unsigned char *bytes)
{
    for (size_t i = 0; i < size; i++)
        for (int bit = 0; bit < 8; bit++)
            *bits++ = bytes[i] >> bit & 1;
}

struct picture {
    unsigned char *pixels;
    int width, stride;
};

int edge_of(const struct picture *p)
{
    int sum = 0;
    for (int x = 0; x < p->width; x++)
        sum += p->pixels[x] - p->pixels[x + 1];
    return sum;
}

static int pairs_sum(const unsigned char *pairs, size_t length)
{
    int sum = 0;
    for (size_t i = 0; i < length; i += 2)
        sum += pairs[i] << 8 | pairs[i + 1];
    return sum;
}

int holds_pairs(const unsigned char *data, size_t length);

int checksum(const unsigned char *data, size_t length)
{
    return holds_pairs(data, length) ? pairs_sum(data, length) : -1;
}
