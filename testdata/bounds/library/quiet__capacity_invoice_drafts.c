/* Builds invoice lines in place and commits them afterwards. */
#include <stdlib.h>

struct item {
    unsigned quantity, pence;
};

struct invoice {
    struct item *items;
    size_t count, capacity;
};

static struct item *draft(struct invoice *v)
{
    if (v->count == v->capacity) {
        size_t cap = v->capacity + v->capacity / 2 + 1;
        struct item *p = realloc(v->items, cap * sizeof *p);
        if (!p)
            return NULL;
        v->items = p;
        v->capacity = cap;
    }
    return &v->items[v->count];
}

int invoice_add(struct invoice *v, unsigned quantity, unsigned pence)
{
    size_t i = 0;
    if (!draft(v))
        return -1;
    v->items[v->count].quantity = quantity;
    v->items[v->count].pence = pence;
    while (v->items[i].pence != pence)
        i++;
    if (i == v->count)
        v->count++;
    else
        v->items[i].quantity += quantity;
    return 0;
}

unsigned invoice_undo(struct invoice *v)
{
    if (v->count == 0)
        return 0;
    v->count--;
    return v->items[v->count].quantity;
}

void invoice_wipe_spare(struct invoice *v)
{
    for (size_t i = v->count; i < v->capacity; i++)
        v->items[i].quantity = v->items[i].pence = 0;
}
