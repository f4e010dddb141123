/* A doubly linked list that is filtered forwards and freed backwards. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item { int weight; struct item *next, *prev; };
struct list { struct item *first, *last; };

static void append(struct list *l, int weight)
{
    struct item *it = malloc(sizeof *it);
    if (!it)
        return;
    it->weight = weight;
    it->next = NULL;
    it->prev = l->last;
    if (l->last)
        l->last->next = it;
    else
        l->first = it;
    l->last = it;
}

static void drop(struct list *l, struct item *it)
{
    if (it->prev)
        it->prev->next = it->next; /* BUG: use-after-free */
    else
        l->first = it->next;
    if (!it->next)
        l->last = it->prev;
#ifdef FIXED
    else
        it->next->prev = it->prev;
#endif
    free(it);
}

int main(int argc, char **argv)
{
    struct list l = { NULL, NULL };
    for (int i = 1; i < argc; i++)
        append(&l, atoi(argv[i]));
    for (struct item *it = l.first, *next; it; it = next) {
        next = it->next;
        if (it->weight < 0)
            drop(&l, it);
    }
    while (l.last)
        drop(&l, l.last);
    return 0;
}
