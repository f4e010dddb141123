/* Each block is too small for its struct, and reaches its use by a way that the analysis does not follow. */
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct pair { long first, second; };
#define SMALL() malloc(sizeof(long))

static void through_varargs(int count, ...)
{
    va_list list;
    va_start(list, count);
    struct pair *p = va_arg(list, struct pair *);
    p->second = 0; // expect: undecided|warning|error
    va_end(list);
}

static void through_memmove(size_t size)
{
    struct pair *from[2] = {SMALL(), SMALL()}, *to[2];
    memmove(to, from, size < sizeof to ? size : sizeof to);
    to[0]->second = 0; // expect: undecided|warning|error
}

static void through_bytes(void)
{
    struct pair *from = SMALL(), *to;
    for (size_t i = 0; i < sizeof to; i++)
        ((char *)&to)[i] = ((char *)&from)[i];
    to->second = 0; // expect: undecided|warning|error
}

union cell { uintptr_t bits; struct pair *pair; };
static void clear_cell(union cell *cell) { cell->pair->second = 0; } // expect: undecided|warning|error

struct view { struct pair *pair; long count; };
static void clear_viewed(struct view *view) { view->pair->second = 0; } // expect: undecided|warning|error
static void by_value(struct view view) { clear_viewed(&view); }

static void hook(struct pair *p) { p->second = 0; } // expect: undecided|warning|error
static void *make(void) { return SMALL(); }
static union { void (*hook)(struct pair *); void *(*make)(void); long id; } hooks[2];

int main(int argc, char **argv)
{
    through_varargs(1, SMALL());
    through_memmove(argc * sizeof(void *));
    through_bytes();
    union cell cell = {(uintptr_t)SMALL()};
    clear_cell(&cell);
    struct view view;
    view.pair = SMALL();
    view.count = 1;
    by_value(view);
    hooks[0].id = argc;
    hooks[0].hook = hook;
    hooks[1].make = make;
    hooks[0].hook(SMALL());
    struct pair *made = hooks[1].make();
    made->second = 0; // expect: undecided|warning|error
}
