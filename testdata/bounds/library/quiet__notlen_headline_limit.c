/* Shortens a terminated headline to at most a given number of characters. */
#include <stdlib.h>
#include <string.h>

#define ELLIPSIS "..."

static size_t bounded_length(const char *s, size_t max)
{
    size_t n = 0;
    while (n < max && s[n])
        n++;
    return n;
}

static size_t last_break(const char *s, size_t n)
{
    size_t i = n;
    while (i > 0 && s[i] != ' ')
        i--;
    return i ? i : n;
}

int headline_fits(const char *s, size_t limit)
{
    return s[bounded_length(s, limit)] == '\0';
}

char *headline_shorten(const char *s, size_t limit)
{
    size_t n = bounded_length(s, limit);
    int cut = s[n] != '\0';
    char *out;
    if (cut)
        n = last_break(s, n);
    out = malloc(n + (cut ? sizeof ELLIPSIS : 1));
    if (!out)
        return NULL;
    memcpy(out, s, n);
    strcpy(out + n, cut ? ELLIPSIS : "");
    return out;
}

const char *headline_word(const char *s, size_t n)
{
    while (n--) {
        s = strchr(s, ' ');
        if (!s)
            return NULL;
        s++;
    }
    return s;
}
