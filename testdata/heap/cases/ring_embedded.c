/* A circular list with a sentinel, whose links lie inside the entries. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <stddef.h>

struct link { struct link *next, *prev; };
struct timer { char *name; struct link link; };
#define TIMER(l) ((struct timer *)((char *)(l) - offsetof(struct timer, link)))

static void add_tail(struct link *ring, struct link *l)
{
    l->prev = ring->prev;
    l->next = ring;
    ring->prev->next = l;
    ring->prev = l;
}

int main(int argc, char **argv)
{
    struct link ring = { &ring, &ring };
    for (int i = 1; i < argc; i++) {
        struct timer *t = malloc(sizeof *t);
        if (!t)
            break;
        t->name = strdup(argv[i]); /* BUG: leak */
        add_tail(&ring, &t->link);
    }
    while (ring.next != &ring) {
        struct link *l = ring.next;
        l->prev->next = l->next;
        l->next->prev = l->prev;
#ifdef FIXED
        free(TIMER(l)->name);
#endif
        free(TIMER(l));
    }
    return 0;
}
