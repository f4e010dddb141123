/* Reads length-prefixed barcodes through a sliding window. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WINDOW 32

struct scanner {
    size_t (*read)(void *user, void *dst, size_t max);
    void *user;
    size_t pos, fill;
    uint8_t buf[WINDOW];
};

void scanner_init(struct scanner *s, size_t (*read)(void *, void *, size_t), void *user)
{
    s->read = read;
    s->user = user;
    s->pos = s->fill = 0;
}

static int ensure(struct scanner *s, size_t n)
{
    if (n > WINDOW)
        return 0;
    if (s->fill - s->pos >= n)
        return 1;
    memmove(s->buf, s->buf + s->pos, s->fill - s->pos);
    s->fill -= s->pos;
    s->pos = 0;
    while (s->fill < n) {
        size_t got = s->read(s->user, s->buf + s->fill, WINDOW - s->fill);
        if (got == 0 || got > WINDOW - s->fill)
            return 0;
        s->fill += got;
    }
    return 1;
}

int scanner_next(struct scanner *s, char code[WINDOW + 1])
{
    size_t n;
    if (!ensure(s, 1))
        return -1;
    n = s->buf[s->pos++];
    if (!ensure(s, n))
        return -1;
    memcpy(code, s->buf + s->pos, n);
    code[n] = '\0';
    s->pos += n;
    return (int)n;
}

static size_t from_file(void *user, void *dst, size_t max)
{
    return fread(dst, 1, max, user);
}

unsigned scanner_count(FILE *f)
{
    struct scanner s;
    char code[WINDOW + 1];
    unsigned n = 0;
    scanner_init(&s, from_file, f);
    while (scanner_next(&s, code) >= 0)
        n++;
    return n;
}
