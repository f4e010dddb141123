/* Reads the name and price of an entry in a seed catalogue. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct seed {
    char *name;
    size_t name_len;
    unsigned pence;
};

static char *copy_field(const uint8_t *p, size_t n)
{
#ifdef FIXED
    char *s = calloc(n + 1, 1);
#else
    char *s = malloc(n);
#endif
    if (s)
        memcpy(s, p, n);
    return s;
}

static void trim(struct seed *e)
{
    size_t n = strlen(e->name); /* BUG: bounds */
    while (n > 0 && e->name[n - 1] == ' ')
        e->name[--n] = '\0';
    e->name_len = n;
}

int seed_parse(struct seed *e, const uint8_t *rec, size_t len)
{
    size_t n;
    e->name = NULL;
    if (len < 3)
        return -1;
    e->pence = rec[0] | rec[1] << 8;
    n = rec[2];
    if (n == 0 || n > len - 3)
        return -1;
    e->name = copy_field(rec + 3, n);
    if (!e->name)
        return -2;
    trim(e);
    return 0;
}

void seed_release(struct seed *e)
{
    free(e->name);
    e->name = NULL;
    e->name_len = 0;
}
