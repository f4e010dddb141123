/* Two lists come back in a struct; one of its members is set only inside the loop. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { struct node *next; int value; };
struct halves { struct node *even, *odd; };

static struct halves split(struct node *list)
{
    struct halves h;
    struct node **even = &h.even, **odd = &h.odd;
    for (; list; list = list->next) {
        if (list->value & 1)
            *odd = list, odd = &list->next;
        else
            *even = list, even = &list->next;
    }
    *even = NULL;
#ifdef FIXED
    *odd = NULL;
#else
    if (odd != &h.odd)
        *odd = NULL;
#endif
    return h;
}

static void release(struct node *list)
{
    if (list) {
        release(list->next); /* BUG: uninit-pointer */
        free(list);
    }
}

int main(int argc, char **argv)
{
    struct node *list = NULL, *n;
    for (int i = 1; i < argc && (n = malloc(sizeof *n)); i++) {
        *n = (struct node){ list, atoi(argv[i]) };
        list = n;
    }
    struct halves h = split(list);
    release(h.even);
    release(h.odd);
    return 0;
}
