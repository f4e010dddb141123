/* Corners of C that must neither hide a fault nor invent one. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct pair { char *first, *second; };
struct wide { char *text; long rest[4]; };

int *address_of_a_local(void)
{
    int local = 1, *p = &local;
    return p; /* BUG: dangling-stack */
}

int never_set(void)
{
    char *p;
    if (getchar())
        p = "x";
    return p != NULL; /* BUG: uninit-pointer */
}

void null_function(void)
{
    int (*print)(const char *) = getchar() ? puts : NULL;
    print("x"); /* BUG: null-deref */
}

static struct pair two(void)
{
    return (struct pair){ malloc(1),
                          malloc(2) }; /* BUG: leak */
}
void half_freed(void) { free(two().first); }

static void consume(struct wide w) { free(w.text); }
void passed_by_value(void)
{
    struct wide w = { malloc(1) };
    consume(w);
    free(w.text); /* BUG: double-free */
}

static void free_all(int count, ...)
{
    va_list list;
    va_start(list, count);
    while (count--)
        free(va_arg(list, void *));
    va_end(list);
}
void passed_through_dots(void) { free_all(2, malloc(1), malloc(1)); }

void kept_as_an_integer(void)
{
    uintptr_t bits = (uintptr_t)malloc(1);
    free((void *)bits);
}

void tagged(void)
{
    uintptr_t bits = (uintptr_t)malloc(8) | 1;
    free((void *)(bits & ~(uintptr_t)1));
}

char *header_before_payload(void)
{
    size_t *block = malloc(64);
    if (!block)
        return NULL;
    *block = 56;
    return (char *)(block + 1);
}

void in_a_slot_chosen_by_input(void)
{
    char *slots[4] = { 0 };
    slots[getchar() & 3] = malloc(1);
    for (int i = 0; i < 4; i++)
        free(slots[i]);
}

void copied_byte_by_byte(unsigned size)
{
    char *from = malloc(1), *to = NULL;
    for (unsigned i = 0; i < sizeof to; i++)
        ((char *)&to)[i] = ((char *)&from)[i];
    free(to);
}

void published(_Atomic(char *) *slot) { free(atomic_exchange(slot, malloc(1))); }

jmp_buf recovery;
void unseen(void);
void comes_back_twice(void)
{
    char *volatile p = NULL;
    if (setjmp(recovery)) {
        *p = 0;
        free(p);
        return;
    }
    if (!(p = malloc(1)))
        return;
    unseen();
    free(p);
}

void after_a_long_loop(void)
{
    char *p = malloc(100000);
    if (!p)
        return;
    for (int i = 0; i < 100000; i++)
        p[i] = 0;
    free(p);
    p[0] = 1; /* BUG: use-after-free */
}

void jumps_into_a_loop(void)
{
    char *p = NULL;
    if (getchar())
        goto middle;
    do {
        free(p);
    middle:
        p = malloc(1); /* BUG: leak */
    } while (getchar());
}

struct link { struct link *next; };
int linked_inside_a_block(void)
{
    struct link *list = NULL;
    while (getchar()) {
        struct link local = { list };
        list = &local;
    }
    return list && list->next; /* BUG: dangling-stack */
}

static void fill(struct link *out, struct link *next) { out->next = next; }
int used_inside_their_blocks(void)
{
    struct link outer;
    int count = 0;
    for (struct link cursor = { &outer }; getchar(); fill(&cursor, &outer)) {
        struct link inner;
        fill(&inner, &cursor);
        count += ({ struct link last; fill(&last, &inner); last; }).next->next->next == &outer;
    }
    return count;
}

int kept_from_a_plain_block(void)
{
    struct link *p;
    {
        struct link inner;
        fill(&inner, NULL);
        p = &inner;
    }
    return !p->next; /* BUG: dangling-stack */
}

int kept_from_the_last_lap(void)
{
    struct link *before = NULL;
    for (int i = 0; i < 2; i++) {
        struct link current;
        fill(&current, before ? before->next : NULL); /* BUG: dangling-stack */
        before = &current;
    }
    return 0;
}

void left_and_entered_in_every_way(void)
{
again:
    for (;;) {
        struct link a, *p = &a;
        while (getchar())
            fill(p, NULL);
        if (getchar())
            continue;
        switch (getchar()) {
        case 1: { struct link b; fill(&b, &a); fill(b.next, NULL); goto again; }
        case 2: { struct link c = { &a }; fill(c.next, &c); } /* fall through */
        case 3: fill(&a, NULL); break;
        default: return;
        }
    }
}
