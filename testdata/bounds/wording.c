/* Reports speak in the terms of the source. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct timer { volatile uint32_t control, compare[4], status; };
#define TIMER0 ((struct timer *)0x40010000)

void set_channel(unsigned channel)
{
    if (channel <= 4)
        TIMER0->compare[channel] = 0; // expect: warning "'((struct timer *)0x40010000)->compare'"
}

struct message { uint32_t length; char data[]; };

void *blank(void)
{
    struct message *m = malloc(sizeof *m + 12);
    if (m)
        memset(m->data, 0, 13); // expect: error "13 bytes, but it holds 12 bytes" "'m->data' holds 12 bytes"
    return m;
}

struct vector { long count; int items[]; };

void *zeros(void)
{
    struct vector *v = malloc(sizeof *v + 3 * sizeof(int));
    for (int i = 0; v && i <= 3; i++)
        v->items[i] = 0; // expect: warning|error "i = 3, but the last valid index is 2" "holds 3 elements"
    return v;
}

static void fill(struct vector *v, int n)
{
    if (n == 4)
        return;
    v->items[n] = 0; // expect: warning|error "n = 3, but the last valid index is 2" "'v->items' holds 3 elements"
    fill(v, n + 1);
}

void *filled(void)
{
    struct vector *v = malloc(sizeof *v + 3 * sizeof(int));
    if (v)
        fill(v, 0);
    return v;
}

struct { int slots[4], mode; } first;
struct { int mode, slots[4]; } last;

void set_first(unsigned i) { if (i <= 4) first.slots[i] = 1; } // expect: warning "'first.slots' is an array of 4"
void set_last(unsigned i) { if (i <= 4) last.slots[i] = 1; } // expect: warning "'last.slots' holds 4 elements"

void copy(const char *count, char *from)
{
    char to[64];
    int n = atoi(count);
    if (n <= 64)
        memset(to, 0, n); // expect: warning "(-1 as a size_t)"
}

void mark(const char *place)
{
    char marks[64];
    int n = atoi(place);
    if (n < 64)
        marks[(unsigned)n] = 1; // expect: warning "with n = -1 this is index 4294967295"
}

void *narrowed(const char *count)
{
    unsigned long n = strtoul(count, NULL, 10);
    char *p = malloc((unsigned short)n);
    return p && n < 100000 ? memset(p, 0, n) : p; // expect: warning "65536 becomes 0 in a conversion"
}

void *unsigned_size(const char *count)
{
    int n = atoi(count);
    char *p = n < 0 && n > -9 ? malloc((unsigned char)n) : NULL;
    if (p)
        p[250] = 0; // expect: warning "as an unsigned number"
    return p;
}

void *multiplied(const char *count)
{
    unsigned n = atoi(count);
    int *p = malloc(n * 4u);
    if (p && n)
        p[n - 1] = 0; // expect: warning "its size wrapped around"
    return p;
}
