/* Each struct has a setter that keeps its field in range, and one other writer that does not name the field. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static char table[4];
#define GUARDED(name) \
    struct name { int at; int other; }; \
    static void set_##name(struct name *s, int at) { if (at >= 0 && at < 4) s->at = at; }

GUARDED(filled)
static int use_filled(struct filled *s) { return table[s->at]; } // expect: undecided|warning|error
int fill(int n) { struct filled s = {0}; set_filled(&s, n); memset(&s, 1, sizeof s); return use_filled(&s); }

GUARDED(parsed)
int use_parsed(struct parsed *s) { return table[s->at]; } // expect: undecided|warning|error
void parse(struct parsed *s, const char *packet, int n) { set_parsed(s, n); memcpy(s, packet, sizeof *s); }

GUARDED(inner)
struct outer { long id; struct inner inner; };
int use_inner(struct inner *s) { return table[s->at]; } // expect: undecided|warning|error
void reset(struct outer *o, int n) { set_inner(&o->inner, n); }
int receive(struct outer *o, int fd) { return read(fd, o, sizeof *o) > 0; }

GUARDED(rows)
static void slurp(void *into, size_t size) { if (fread(into, 1, size, stdin) != size) _exit(1); }
int use_rows(struct rows *s) { return table[s->at]; } // expect: undecided|warning|error
void load(struct rows *all, int n) { set_rows(all, n); slurp(all, n * sizeof *all); }

GUARDED(bytes)
int use_bytes(struct bytes *s) { return table[s->at]; } // expect: undecided|warning|error
void scramble(struct bytes *s, int n)
{
    set_bytes(s, n);
    for (size_t i = 0; i < sizeof *s; i++)
        ((unsigned char *)s)[i] ^= 0x55;
}

GUARDED(passed)
static int use_passed(struct passed *s) { return table[s->at]; } // expect: undecided|warning|error
static int by_value(struct passed s) { return use_passed(&s); }
int pass(struct passed *p, int n) { struct passed s; s.at = n; s.other = 0; set_passed(p, n); return by_value(s); }

GUARDED(listed)
static void spoil(int count, ...)
{
    va_list list;
    va_start(list, count);
    memset(va_arg(list, void *), count, 8);
    va_end(list);
}
int use_listed(struct listed *s) { return table[s->at]; } // expect: undecided|warning|error
void list(struct listed *s, int n) { set_listed(s, n); spoil(n, s); }

GUARDED(swapped)
int use_swapped(struct swapped *s) { return table[s->at]; } // expect: undecided|warning|error
void swap(struct swapped *s, int n) { set_swapped(s, n); __atomic_exchange_n(&s->at, n, __ATOMIC_SEQ_CST); }

GUARDED(published)
int use_published(struct published *s) { return table[s->at]; } // expect: undecided|warning|error
void publish(struct published *s, int n) { set_published(s, n); __atomic_store_n(&s->at, n, __ATOMIC_RELEASE); }

GUARDED(kept)
int use_kept(struct kept *s) { return table[s->at]; } // expect: assumed
void keep(struct kept *to, struct kept *from, struct kept *all, int n)
{
    set_kept(from, n);
    *to = *from;
    memset(all, 0, n * sizeof *all);
}
