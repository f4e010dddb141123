/* Assembles subtitle captions word by word. */
#include <stdlib.h>
#include <string.h>

typedef void *(*realloc_fn)(void *, size_t);

struct caption {
    char *text;
    size_t len, cap;
    realloc_fn grow;
};

void caption_init(struct caption *c, realloc_fn grow)
{
    c->text = NULL;
    c->len = c->cap = 0;
    c->grow = grow ? grow : realloc;
}

static int reserve(struct caption *c, size_t extra)
{
    size_t cap = c->cap ? c->cap : 8;
    char *p;
    while (cap - c->len < extra)
        cap *= 2;
    if (cap == c->cap)
        return 0;
    p = c->grow(c->text, cap);
    if (!p)
        return -1;
    c->text = p;
    c->cap = cap;
    return 0;
}

int caption_word(struct caption *c, const char *word, size_t n)
{
    size_t gap = c->len > 0;
    if (n == 0 || n > 200 || reserve(c, n + gap))
        return -1;
    if (gap)
        c->text[c->len++] = ' ';
    memcpy(c->text + c->len, word, n);
    c->len += n;
    return 0;
}

char *caption_take(struct caption *c)
{
    char *s;
    if (!c->text)
        return NULL;
#ifdef FIXED
    if (reserve(c, 1))
        return NULL;
#endif
    c->text[c->len] = '\0'; /* BUG: bounds */
    s = c->text;
    caption_init(c, c->grow);
    return s;
}
