/* Unseen code can reach this memory, but the blocks that are too small are the library's own. */
#include <stdlib.h>

struct pair { long first, second; };
#define SMALL() malloc(sizeof(long))

void make(struct pair **out) { *out = SMALL(); }
void use_made(void) { struct pair *p; make(&p); p->second = 0; } // expect: undecided|warning|error

struct table { struct pair *inline_rows[4]; struct pair **rows; struct pair *given[4]; };
void add_inline(struct table *t, unsigned i) { t->inline_rows[i & 3] = SMALL(); }
long get_inline(struct table *t, unsigned i) { struct pair *p = t->inline_rows[i & 3];
    return p->second; } // expect: undecided|warning|error

void add(struct table *t) { t->rows[0] = SMALL(); }
long get(struct table *t) { struct pair *p = *t->rows;
    return p->second; } // expect: undecided|warning|error

long get_given(struct table *t, unsigned i) { return t->given[i & 3]->second; } // expect: assumed

static long lone;
struct holder { struct pair *pair; } holder = {(struct pair *)&lone};
long get_held(void) { return holder.pair->second; } // expect: undecided|warning|error
