/* What intervals alone prove, each beside a twin that they must not. */
#include <stdlib.h>
#include <string.h>

int next(void);
static int table[8];
static unsigned char palette[256][4];

int byte(const unsigned char *p) { unsigned char v = next(); return palette[v][3]; }  // expect: safe
int plain_char(void) { signed char v = next(); return palette[v][3]; }  // expect: undecided
int shifted(unsigned x) { return table[x >> 29] + table[x % 8] + table[(x & 63) / 8]; }  // expect: safe
int signed_remainder(int x) { return table[x % 8]; }  // expect: undecided
int one_of(int c) { return c == 1 || c == 3 || c == 7 ? table[c] : 0; }  // expect: safe
int one_of_more(int c) { return c == 1 || c == 3 || c == 8 ? table[c] : 0; }  // expect: undecided
int digit(char c) { return (unsigned)(c - '0') < 8 ? table[c - '0'] : 0; }  // expect: safe

void ring(void)
{
    for (int at = 0; next();) {
        table[at] = 0;  // expect: safe
        if (++at == 8)
            at = 0;
    }
}

void ring_that_skips(void)
{
    for (int at = 0; next();) {
        table[at] = 0;  // expect: undecided
        if ((at += 3) == 8)
            at = 0;
    }
}

static int low_bits(void) { return next() & 7; }
static int first(int at) { return table[at]; }  // expect: safe
static int second(int at) { return table[at + 1]; }  // expect: undecided
static int (*const readers[])(int) = {first, second};
int through_a_pointer(void) { return readers[next() & 1](low_bits()); }  // expect: safe

static const unsigned char order[4] = {7, 0, 3, 5};
static unsigned char history[4];
void remember(unsigned at, unsigned what) { history[at & 3] = what & 7; }
int ordered(unsigned at) { return table[order[at & 3]] + table[history[at & 3]]; }  // expect: safe

static int slots[4];
void put_slot(unsigned at) { slots[at & 3] = at & 7; }
void put_a_byte(unsigned at) { ((char *)slots)[at & 15] = 1; }
int by_slot(unsigned at) { return table[slots[at & 3]]; }  // expect: undecided

int never_set(unsigned at)
{
    int picks[4];
    picks[0] = 1;
    return table[picks[at & 3]];  // expect: undecided
}

int set_at_once(unsigned at)
{
    int picks[4] = {1, 2, 3, 4};
    picks[next() & 3] = 7;
    return table[picks[at & 3]];  // expect: safe
}

static volatile unsigned head;
void on_interrupt(void) { head = (head + 1) % 8; }
int newest(void) { return table[head]; }  // expect: safe

static volatile unsigned tail;
void on_timer(void) { if (++tail == 8) tail = 0; }
int oldest(void) { return table[tail]; }  // expect: undecided

struct decoder { int kind; int chosen; };
void set_kind(struct decoder *d, int kind) { if (kind >= 0 && kind < 8) d->kind = kind; }
void reset(struct decoder *d) { d->chosen = 1; }
int by_kind(struct decoder *d) { return table[d->kind]; }  // expect: assumed
int by_choice(struct decoder *d) { return table[d->chosen]; }  // expect: undecided

struct queue { volatile unsigned char in; int items[16]; };
void advance(struct queue *q) { q->in = (q->in + 1) & 15; }
int peek(struct queue *q) { return q->items[q->in]; }  // expect: assumed

static unsigned bits(int count)
{
    if (count > 24)
        return bits(24) + (bits(count - 24) << 24);
    return next() & ((1 << count) - 1);
}
int three_bits(void) { return table[bits(3)]; }  // expect: safe
int four_bits(void) { return table[bits(4)]; }  // expect: undecided
int many_bits(void) { return table[bits(27) >> 23]; }  // expect: undecided
