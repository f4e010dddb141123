/* Each marked access can overflow, for some caller that keeps to every contract. */
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int next(void);
static int table[8];

struct list { int *items; size_t count; };
int list_at(struct list *l, size_t i) { return i < l->count ? l->items[i] : 0; }  // expect: undecided
void list_grow(struct list *l, size_t count)
{
    int *more = realloc(l->items, count * sizeof *more);
    if (more)
        l->items = more;
    l->count = count;
}

struct text { char *bytes; size_t size; };
static char text_last(struct text *t) { return t->size > 0 ? t->bytes[t->size - 1] : 0; }  // expect: undecided
char text_at(struct text *t, size_t i) { return i < t->size ? t->bytes[i] : 0; }  // expect: undecided
void text_set(struct text *t, size_t size)
{
    t->size = size;
    text_last(t);
    t->bytes = malloc(size);
}

struct ring { char *cells; unsigned size; };
char ring_at(struct ring *r, unsigned i) { return i < r->size ? r->cells[i] : 0; }  // expect: undecided
void ring_adopt(struct ring *to, struct ring *from) { to->cells = from->cells; }

int two_at_a_time(const char *s)
{
    int sum = 0;
    for (; *s; s += 2)  // expect: undecided
        sum++;
    return sum;
}

int escaped(const char *s)
{
    for (; *s; s++)  // expect: undecided
        if (*s == '\\')
            s++;
    return 0;
}

int filled_in(char *s)
{
    int n = 0;
    while (*s) {  // expect: undecided
        s[1] = 'x';
        s++, n++;
    }
    return n;
}

int wraps_past_the_end(const char *p, size_t n, size_t at)
{
    for (size_t i = 0; i < n; i++)
        next();
    return n && p[n - 1] && at + 4 <= n ? p[at + 3] + p[at] : 0;  // expect: undecided
}

void huge_length(char *p, char *end, const char *from, size_t n)
{
    if (p < end && p + n <= end)
        memset(p, 0, n);  // expect: undecided
}

void negative_length(char *p, int size, int n)
{
    for (int i = 0; i < size; i++)
        p[i] = 0;
    if (n < size)
        memset(p, 0, n);  // expect: undecided
}

void narrow_counter(unsigned n)
{
    char *p = malloc((unsigned char)n);
    for (unsigned i = 0; i < n; i++)
        p[i] = 0;  // expect: undecided
}

void wrapped_size(unsigned n)
{
    int *p = malloc(n * 4u);
    for (unsigned i = 0; i < n; i++)
        p[i] = 0;  // expect: undecided
}

void counts_down(void)
{
    for (unsigned i = 7; i != 0; i -= 2)
        table[i] = 0;  // expect: undecided
}

void never_equal(int start)
{
    for (int i = start & 15; i != 8; i++)
        table[i] = 0;  // expect: undecided
}

void smaller_next_time(void)
{
    char *p = malloc(8);
    for (size_t size = 8; next(); p = malloc(size /= 2))
        p[7] = 0;  // expect: undecided
}

void stale_size(size_t n)
{
    char *p = malloc(n);
    while (next()) {
        if (n)
            p[n - 1] = 0;  // expect: undecided
        n = next();
    }
}

void either(int which, size_t n)
{
    char *p = which ? malloc(n) : malloc(n / 2);
    if (n)
        p[n - 1] = 0;  // expect: undecided
}

static int deeper(int depth) { return table[depth] + (next() ? deeper(depth + 1) : 0); }  // expect: undecided
int descend(void) { return deeper(0); }

static void onward(char *p, int n) { if (n) { *p = 0; onward(p + 1, n); } }  // expect: undecided
void walk(void) { char word[4]; onward(word, 4); }

static int compare(const void *a, const void *b) { return ((const int *)a)[1] - *(const int *)b; }  // expect: undecided
void sort(void) { qsort(table, 8, sizeof *table, compare); }

static int level;
void read_level(void) { if (scanf("%d", &level) != 1) level = 0; }
int by_level(void) { return table[level]; }  // expect: undecided

static union { int whole; unsigned char bytes[4]; } punned;
void set_whole(void) { punned.whole = 3; }
void set_byte(void) { punned.bytes[1] = 1; }
int by_punned(void) { return table[punned.whole]; }  // expect: undecided

static unsigned char order[4], copy[4];
void set_order(unsigned at) { order[at & 3] = 9; }
void keep_order(void) { memcpy(copy, order, sizeof copy); }
int by_copy(unsigned at) { return table[copy[at & 3]]; }  // expect: undecided

static short marks[4];
void mark_all(void) { memset(marks, 1, sizeof marks); }
int by_mark(unsigned at) { return table[marks[at & 3]]; }  // expect: undecided

struct port { volatile unsigned data; };
void send(unsigned c) { ((struct port *)0x40001000)->data = c & 7; }
int receive(void) { return table[((struct port *)0x40001000)->data]; }  // expect: undecided

static jmp_buf recovery;
int after_a_jump(void)
{
    volatile int stage = 0;
    if (setjmp(recovery))
        return table[stage];  // expect: undecided
    stage = 8;
    longjmp(recovery, 1);
}

struct record { char name[8]; char rest[24]; };
static void clear(char *p, int n) { for (int i = 0; i < n; i++) p[i] = 0; }  // expect: undecided
void clear_name(void) { struct record r; clear(r.name, 9); }

void into_a_loop(int n)
{
    int i = 9;
    if (n)
        goto inside;
    for (i = 0; i < 8; i++) {
inside:
        table[i] = 0;  // expect: undecided
    }
}

void rounded(unsigned n)
{
    char *p = malloc(n & ~3u);
    if (n > 4)
        p[n - 1] = 0;  // expect: undecided
}

void halves(int n) { if (n > -4 && n < 16) table[n / 2] = 0; }  // expect: undecided
void negative_sides(int w, int h)
{
    char *p = malloc(w * h);
    if (w < h && w != 0)
        p[w] = 0;  // expect: undecided
}

int chosen_apart(float x, float y)
{
    int low = x > 0 ? 0 : 7, high = y > 0 ? 7 : 0;
    return table[low + high];  // expect: undecided
}
