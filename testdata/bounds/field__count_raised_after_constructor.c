/* The buffer was set by a constructor, so raising its count afterwards breaks the pair. */
#include <stdlib.h>

struct row {
    size_t cells;
    long *values;
};

static struct row *row_new(size_t cells)
{
    struct row *r = malloc(sizeof *r);
    r->values = calloc(cells, sizeof *r->values);
    r->cells = cells;
    return r;
}

static void row_reset(struct row *r)
{
    for (size_t i = 0; i < r->cells; i++)
        r->values[i] = 0; // expect: undecided|warning|error
}

void reset_both(unsigned width)
{
    struct row *narrow = row_new(width % 8 + 1), *wide = row_new(12);
    narrow->cells = 12;
    row_reset(narrow);
    row_reset(wide);
}
