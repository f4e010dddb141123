/* Loads a hero from a saved game. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct rd {
    const uint8_t *data;
    size_t pos, size;
};

struct hero {
    unsigned level, gold, pet, items, weight;
};

static int has(const struct rd *r, size_t n)
{
    return r->size - r->pos >= n;
}

static unsigned get8(struct rd *r)
{
    return r->data[r->pos++]; /* BUG: bounds */
}

static unsigned get16(struct rd *r)
{
    unsigned lo = get8(r);
    return lo | get8(r) << 8;
}

static int inventory(struct rd *r, struct hero *h)
{
    if (!has(r, 1))
        return -1;
    h->items = get8(r);
    if (!has(r, h->items * 2))
        return -1;
    for (unsigned i = 0; i < h->items; i++)
        h->weight += get16(r);
    return 0;
}

int hero_load(struct hero *h, const uint8_t *data, size_t size)
{
    struct rd r = {data, 0, size};
    unsigned version;
    memset(h, 0, sizeof *h);
    if (!has(&r, 4))
        return -1;
    version = get8(&r);
    h->level = get8(&r);
    h->gold = get16(&r);
    if (inventory(&r, h))
        return -1;
    if (version >= 2) {
#ifdef FIXED
        if (!has(&r, 1))
            return -1;
#endif
        h->pet = get8(&r);
    }
    return 0;
}
