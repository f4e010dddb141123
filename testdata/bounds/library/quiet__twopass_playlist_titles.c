/* Splits a packed playlist into separately allocated titles. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct playlist {
    char **title;
    size_t count;
};

static long validate(const uint8_t *p, size_t len)
{
    long count = 0;
    while (len > 0) {
        size_t n = p[0];
        if (n + 1 > len)
            return -1;
        p += n + 1;
        len -= n + 1;
        count++;
    }
    return count;
}

static char *take(const uint8_t **pp)
{
    size_t n = *(*pp)++;
    char *s = malloc(n + 1);
    if (s) {
        memcpy(s, *pp, n);
        s[n] = '\0';
    }
    *pp += n;
    return s;
}

void playlist_free(struct playlist *pl)
{
    while (pl->count)
        free(pl->title[--pl->count]);
    free(pl->title);
    pl->title = NULL;
}

int playlist_parse(struct playlist *pl, const uint8_t *buf, size_t len)
{
    long count = validate(buf, len);
    pl->title = NULL;
    pl->count = 0;
    if (count <= 0)
        return -1;
    pl->title = calloc((size_t)count, sizeof *pl->title);
    if (!pl->title)
        return -1;
    for (long i = 0; i < count; i++) {
        char *s = take(&buf);
        if (!s) {
            playlist_free(pl);
            return -1;
        }
        pl->title[pl->count++] = s;
    }
    return 0;
}
