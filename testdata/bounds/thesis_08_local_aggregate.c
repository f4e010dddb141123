/* After Program 8 of Török's thesis: the guard reads a field, and the allocation the value stored in it. */
#include <stdlib.h>

struct span { char *bytes; unsigned length; };

unsigned choose(void);
void resize(struct span *span);

char *poke(int wanted)
{
    struct span span;
    span.length = wanted;
    span.bytes = malloc(wanted);
    if (!span.bytes)
        return NULL;
    unsigned where = choose();
#ifdef FIXED
    if (where < span.length)
#else
    if (where <= span.length)
#endif
        span.bytes[where] = '!'; // expect: warning "past the end" fixed: safe
    return span.bytes;
}

/* The callee may change either field, so nothing is left to prove it with. */
void poke_after_escape(unsigned wanted)
{
    struct span span = {malloc(wanted), wanted};
    resize(&span);
    unsigned where = choose();
    if (span.bytes && where < span.length)
        span.bytes[where] = '!'; // expect: undecided|assumed
}
