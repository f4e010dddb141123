/* Counts the stitches of a knitting row such as "k12 p3 (note) k4". */
#include <stdlib.h>
#include <string.h>

struct row {
    unsigned knit, purl, notes;
};

struct scan {
    const char *cur, *end;
};

static void skip_note(struct scan *s)
{
    int depth = 0;
    while (s->cur < s->end) {
        char c = *s->cur++;
        if (c == '(')
            depth++;
        else if (c == ')' && --depth == 0)
            break;
    }
}

static unsigned repeat(struct scan *s)
{
    unsigned n = 0;
#ifdef FIXED
    while (s->cur < s->end && *s->cur >= '0' && *s->cur <= '9')
#else
    while (*s->cur >= '0' && *s->cur <= '9' && s->cur < s->end) /* BUG: bounds */
#endif
        n = n * 10 + (unsigned)(*s->cur++ - '0');
    return n ? n : 1;
}

int row_count(const char *text, size_t len, struct row *r)
{
    struct scan s = {text, text + len};
    r->knit = r->purl = r->notes = 0;
    while (s.cur < s.end) {
        char c = *s.cur;
        if (c == '(') {
            skip_note(&s);
            r->notes++;
            continue;
        }
        s.cur++;
        if (c == 'k')
            r->knit += repeat(&s);
        else if (c == 'p')
            r->purl += repeat(&s);
        else if (c != ' ')
            return -1;
    }
    return 0;
}
