/* Compares two firmware pages of the same size and builds a masked patch. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct delta {
    uint8_t *mask;
    size_t first, len;
};

static size_t common_prefix(const uint8_t *a, const uint8_t *b, size_t n)
{
    size_t i = 0;
    while (i < n && a[i] == b[i])
        i++;
    return i;
}

static void xor_into(uint8_t *dst, const uint8_t *a, const uint8_t *b, size_t n)
{
    while (n--)
        *dst++ = *a++ ^ *b++;
}

int delta_make(struct delta *d, const uint8_t *old, const uint8_t *cur, size_t size)
{
    size_t first = common_prefix(old, cur, size), last = size;
    memset(d, 0, sizeof *d);
    if (first == size)
        return 0;
    while (old[last - 1] == cur[last - 1])
        last--;
    d->mask = malloc(last - first);
    if (!d->mask)
        return -1;
    d->first = first;
    d->len = last - first;
    xor_into(d->mask, old + first, cur + first, d->len);
    return 1;
}

int delta_apply(const struct delta *d, uint8_t *page, size_t size)
{
    if (d->first > size || d->len > size - d->first)
        return -1;
    xor_into(page + d->first, page + d->first, d->mask, d->len);
    return 0;
}
