#include "ring.h"

#include <stdlib.h>

struct ring *ring_new(unsigned cap)
{
    struct ring *r = malloc(sizeof *r);
    if (!r)
        abort();
    r->slots = calloc(cap, sizeof *r->slots);
    if (!r->slots)
        abort();
    r->cap = cap;
    return r;
}

int ring_put(struct ring *r, unsigned at, int value)
{
    if (at > r->cap)
        return -1;
    r->slots[at] = value;
    return 0;
}

void ring_free(struct ring *r)
{
    free(r->slots);
    free(r);
}
