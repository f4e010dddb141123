/* Fields in memory that unseen code can reach, written as part of something else. */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static char table[4];
void keep(void *);
#define GUARDED(name) \
    struct name { int at; }; \
    void set_##name(struct name *s, int at) { s->at = at & 3; }

GUARDED(base)
struct derived { int at; long more; };
void set_derived(struct base *b) { ((struct derived *)b)->at = 4; }
int use_base(struct base *s) { return table[s->at]; } // expect: undecided|warning|error

GUARDED(left)
union either { struct left left; struct { int other; } right; };
void set_right(union either *u) { u->right.other = 4; }
int use_left(union either *u) { return table[u->left.at]; } // expect: undecided|warning|error

GUARDED(header)
struct connection { int fd; char received[64]; int length; };
static int use_header(struct header *s) { return table[s->at]; } // expect: undecided|warning|error
long receive(struct connection *c) { return read(c->fd, c->received, 64); }
int handle(struct connection *c) { return use_header((struct header *)c->received); }

GUARDED(loaded)
static void *slurp(void) { void *p = malloc(64); read(0, p, 64); return p; }
int use_loaded(void) { struct loaded *s = slurp(); keep(s); return table[s->at]; } // expect: undecided|warning|error

GUARDED(mapped)
int use_mapped(int fd) { struct mapped *s = mmap(0, 4096, PROT_READ, MAP_PRIVATE, fd, 0); return table[s->at]; } // expect: undecided|warning|error

struct sparse { int at; long rest[8]; };
void set_sparse(struct sparse *s, int at) { s->at = at & 3; }
int use_sparse(void) { struct sparse s = {4}; keep(&s); return table[s.at]; } // expect: undecided|warning|error
