/* Counts how often each tile of a mosaic file is placed. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct mosaic {
    unsigned *uses;
    unsigned tiles;
};

static int read_u8(FILE *f, unsigned *v)
{
    int c = getc(f);
    if (c == EOF)
        return 0;
    *v = (unsigned)c;
    return 1;
}

static int read_u16(FILE *f, unsigned *v)
{
    uint8_t b[2];
    if (fread(b, 1, 2, f) != 2)
        return 0;
    *v = b[0] | b[1] << 8;
    return 1;
}

static int placements(struct mosaic *m, FILE *f, unsigned n)
{
    while (n--) {
        unsigned tile;
        if (!read_u8(f, &tile))
            return -1;
#ifdef FIXED
        if (tile >= m->tiles)
            return -1;
#endif
        m->uses[tile]++; /* BUG: bounds */
    }
    return 0;
}

int mosaic_load(struct mosaic *m, FILE *f)
{
    unsigned tag, n;
    m->uses = NULL;
    m->tiles = 0;
    while (read_u8(f, &tag)) {
        if (!read_u16(f, &n))
            goto bad;
        if (tag == 'T' && !m->uses && n > 0) {
            m->uses = calloc(n, sizeof *m->uses);
            if (!m->uses)
                goto bad;
            m->tiles = n;
        } else if (tag != 'P' || !m->uses || placements(m, f, n)) {
            goto bad;
        }
    }
    return 0;
bad:
    free(m->uses);
    m->uses = NULL;
    return -1;
}
