/* Looks up names in a pool of terminated strings that follows an offset table. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct pool {
    const uint8_t *offsets;
    const char *text;
    size_t names, text_len;
};

int pool_open(struct pool *p, const uint8_t *blob, size_t size)
{
    size_t names;
    if (size < 2 || blob[size - 1] != 0)
        return -1;
    names = blob[0];
    if (names > size - 2)
        return -1;
    p->offsets = blob + 1;
    p->text = (const char *)blob + 1 + names;
    p->text_len = size - 1 - names;
    for (size_t i = 0; i < names; i++)
        if (p->offsets[i] >= p->text_len)
            return -1;
    p->names = names;
    return 0;
}

static const char *name_at(const struct pool *p, size_t i)
{
    return p->text + p->offsets[i];
}

long pool_find(const struct pool *p, const char *name)
{
    for (size_t i = 0; i < p->names; i++)
        if (strcmp(name_at(p, i), name) == 0)
            return (long)i;
    return -1;
}

size_t pool_longest(const struct pool *p)
{
    size_t best = 0;
    for (size_t i = 0; i < p->names; i++) {
        size_t n = strlen(name_at(p, i));
        if (n > best)
            best = n;
    }
    return best;
}
