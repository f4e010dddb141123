/* A count that holds large values at other times. Each reader is judged by what can have been stored by then. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int next(void);
void fill(void *);

struct image { int channels, gain[4], rate; };
struct decoder { struct image *image, *spare; };

void count_anything(struct image *image) { image->channels = next(); }
static void count_few(struct image *image) { image->channels = next() & 1 ? 3 : 4; }
static void count_five(struct image *image) { image->channels = next() & 1 ? 3 : 5; }
static void count_more(struct image *image) { image->channels++; }
static void count_deep(struct image *image) { if (next()) count_anything(image); }
static void count_raw(struct image *image) { fread(image, sizeof *image, 1, stdin); }
static void swap(struct decoder *decoder) { decoder->image = decoder->spare; }

#define CLEAR(image) for (int i = 0; i < (image)->channels; i++) (image)->gain[i] = 0

void after_few(struct image *p) { p->channels = 0; count_few(p); CLEAR(p); }  // expect: assumed
void after_five(struct image *p) { p->channels = 0; count_five(p); CLEAR(p); }  // expect: undecided
void after_more(struct image *p) { p->channels = 4; count_more(p); CLEAR(p); }  // expect: undecided
void after_deep(struct image *p) { p->channels = 0; count_deep(p); CLEAR(p); }  // expect: undecided
void after_raw(struct image *p) { p->channels = 0; count_raw(p); CLEAR(p); }  // expect: undecided
void after_unseen(struct image *p) { p->channels = 0; fill(p); CLEAR(p); }  // expect: undecided
void after_another(struct image *p, struct image *q) { count_few(q); CLEAR(p); }  // expect: undecided
void after_alias(struct image *p, struct image *q) { p->channels = 0; q->channels = 5; CLEAR(p); }  // expect: undecided
void after_copy(struct image *p, struct image *q) { p->channels = 0; *p = *q; CLEAR(p); }  // expect: undecided
void after_swap(struct decoder *d) { d->image->channels = 0; swap(d); CLEAR(d->image); }  // expect: undecided

static void clear_tested(struct decoder *d) { CLEAR(d->image); }  // expect: assumed
static void clear_loosely(struct decoder *d) { CLEAR(d->image); }  // expect: undecided
static void clear_spare(struct decoder *d) { CLEAR(d->spare); }  // expect: undecided
static void clear_for_two(struct decoder *d) { CLEAR(d->image); }  // expect: undecided
void clear_for_anyone(struct decoder *d) { CLEAR(d->image); }  // expect: undecided
void tested(struct decoder *d) { if (d->image->channels <= 4) clear_tested(d); }
void loosely_tested(struct decoder *d) { if (d->image->channels <= 5) clear_loosely(d); }
void other_tested(struct decoder *d) { if (d->image->channels <= 4) clear_spare(d); }
void one_tests(struct decoder *d) { if (d->image->channels <= 4) clear_for_two(d); }
void one_does_not(struct decoder *d) { clear_for_two(d); }
void tests_exported(struct decoder *d) { if (d->image->channels <= 4) clear_for_anyone(d); }

static void clear_and_grow(struct image *p, int more)
{
    CLEAR(p);  // expect: undecided
    p->channels++;
    if (more)
        clear_and_grow(p, more - 1);
}
void recursively(struct image *p, int more) { p->channels = 1; clear_and_grow(p, more); }

/* The address of these counts is handed on. */
struct sound { int channels, gain[4], rate; };
static void put(int *to, int value) { int ignored; *(to ? to : &ignored) = value; }
static void put_few(int *to) { *to = next() & 3; }
static void ask_few(struct sound *p) { put_few(&p->channels); }
static void ask_anything(struct sound *p) { put(&p->channels, next()); }
static void set_few(struct sound *p) { p->channels = 2; }
void lent(struct sound *p) { p->channels = 0; ask_few(p); set_few(p); CLEAR(p); }  // expect: assumed
void lent_freely(struct sound *p) { p->channels = 0; ask_anything(p); CLEAR(p); }  // expect: undecided

struct film { int channels, gain[4], rate; };
static int *kept;
void keep(struct film *p) { kept = &p->channels; }
static void spoil(struct film *p) { p->channels = 1; *kept = 9; }
void escaped(struct film *p) { p->channels = 0; spoil(p); CLEAR(p); }  // expect: undecided

struct text { int channels, gain[4], rate; };
static void scan(struct text *p) { p->channels = 1; scanf("%d", &p->channels); }
void scanned(struct text *p) { p->channels = 0; scan(p); CLEAR(p); }  // expect: undecided
