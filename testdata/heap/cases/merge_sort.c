/* Sorts a list by splitting it with a slow and a fast cursor. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct run { double time; struct run *next; };

static struct run *merge(struct run *a, struct run *b)
{
    struct run dummy, *tail = &dummy;
    while (a && b) {
        if (a->time <= b->time)
            tail->next = a, a = a->next;
        else
            tail->next = b, b = b->next;
        tail = tail->next;
    }
    tail->next = a ? a : b;
    return dummy.next;
}

static struct run *sort(struct run *list)
{
    if (!list || !list->next)
        return list;
    struct run *slow = list, *fast = list->next;
#ifdef FIXED
    while (fast && fast->next)
#else
    while (fast->next) /* BUG: null-deref */
#endif
        slow = slow->next, fast = fast->next->next;
    struct run *half = slow->next;
    slow->next = NULL;
    return merge(sort(list), sort(half));
}

int main(int argc, char **argv)
{
    struct run *list = NULL;
    for (int i = 1; i < argc; i++) {
        struct run *r = malloc(sizeof *r);
        if (!r)
            return 1;
        *r = (struct run){ atof(argv[i]), list };
        list = r;
    }
    for (list = sort(list); list;) {
        struct run *next = list->next;
        free(list);
        list = next;
    }
    return 0;
}
