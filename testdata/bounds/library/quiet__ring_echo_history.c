/* Expands a back-referencing byte stream through a history ring. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct history {
    uint8_t *ring;
    unsigned mask, head;
    uint32_t sum;
};

int history_init(struct history *h, unsigned bits)
{
    if (bits < 2 || bits > 16)
        return -1;
    h->ring = calloc((size_t)1 << bits, 1);
    if (!h->ring)
        return -1;
    h->mask = (1u << bits) - 1;
    h->head = 0;
    h->sum = 0;
    return 0;
}

static void emit(struct history *h, uint8_t b)
{
    h->ring[h->head] = b;
    h->head = (h->head + 1) & h->mask;
    h->sum = h->sum * 31 + b;
}

static void repeat(struct history *h, unsigned distance, unsigned n)
{
    while (n--)
        emit(h, h->ring[(h->head - distance) & h->mask]);
}

int history_expand(struct history *h, const uint8_t *p, size_t len)
{
    for (size_t i = 0; i < len; i++) {
        if (p[i] < 0x80) {
            emit(h, p[i]);
            continue;
        }
        if (++i == len)
            return -1;
        repeat(h, p[i], p[i - 1] & 0x7f);
    }
    return 0;
}
