/* Ways in which C moves a pointer, among them those that the NeonGoby paper saw other analyses lose. */
#include <stdarg.h>
#include <stdint.h>
#include <string.h>
#include "claims.h"

static int *second(int *a, int *b) { return b; }
static int *(*chosen)(int *, int *) = second;
void indirect_result(void) { int a, b; must_alias(chosen(&a, &b), &b); }

static void keep_last(int **out, int *a, int *b) { *out = b; }
void indirect_arguments(void)
{
    void (*call)(int **, int *, int *) = keep_last, (**handle)(int **, int *, int *) = &call;
    int a, b, *out;
    (*handle)(&out, &a, &b);
    must_alias(out, &b);
}

void function_and_pointer(void) { must_alias((void *)chosen, (void *)second); }

static int *pong(int *p, int n);
static int *ping(int *p, int n) { return n ? pong(p, n - 1) : p; }
static int *pong(int *p, int n) { static int *(*back)(int *, int) = ping; return back(p, n); }
void cycle_through_a_pointer(int n) { int a; must_alias(ping(&a, n), &a); }

static void *nth(int n, ...)
{
    va_list list, copy;
    void *found = 0;
    va_start(list, n);
    va_copy(copy, list);
    while (n--)
        found = va_arg(copy, void *);
    return found;
}
void variadic(void) { int a, b; must_alias(nth(2, &a, &b), &b); }

void through_integer(void) { int a[2]; must_alias((int *)((uintptr_t)a + sizeof(int)), &a[1]); }
void tagged_pointer(void) { long a; static uintptr_t word; word = (uintptr_t)&a | 1; must_alias((void *)(word & ~1ul), &a); }

struct pair { int *left, *right; };
struct large { long pad[4]; int *inner; };
static struct pair swapped(struct pair pair) { return (struct pair){pair.right, pair.left}; }
static struct large same(struct large large) { return large; }
void small_aggregate(void) { int a, b; must_alias(swapped((struct pair){&a, &b}).left, &b); }
void large_aggregate(void) { int a; must_alias(same((struct large){.inner = &a}).inner, &a); }

void copied_bytewise(void)
{
    int a, *from = &a, *to;
    for (unsigned i = 0; i < sizeof from; i++)
        ((char *)&to)[i] = ((char *)&from)[i];
    must_alias(to, &a);
}
void copied_array(unsigned n) { int a, *from[4] = {0, &a}, *to[4]; memcpy(to, from, n); must_alias(to[1], &a); }
void through_union(void) { int a; union { int *p; double d; } u = {&a}, v; v.d = u.d; must_alias(v.p, &a); }

static int cells[4];
static struct { struct pair pair; } table[2] = {[1] = {{cells, &cells[2]}}};
void initialiser(int i) { must_alias(table[i].pair.right, &cells[2]); }

void exchanged(void) { int a, *slot = &a; must_alias(__atomic_exchange_n(&slot, 0, __ATOMIC_SEQ_CST), &a); }

struct item { long key; struct pair link; };
void container(void)
{
    struct item item;
    struct pair *link = &item.link;
    must_alias((char *)link - __builtin_offsetof(struct item, link), &item.key);
}

extern int *unseen_variable;
void unseen_keep(int *), *unseen_give(void);
void unknown_functions(void) { int a; unseen_keep(&a); must_alias(unseen_give(), &a); }
void unknown_variable(void) { int a; unseen_keep(&a); must_alias(unseen_variable, &a); }
void exported(int *a, int *b) { must_alias(a, b); }
void assembly(void) { int a, *p; __asm__("" : "=r"(p) : "0"(&a)); must_alias(p, &a); }
