/* A queue whose tail must be cleared when it runs empty. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct job { struct job *next; int cost; };
struct queue { struct job *head, *tail; };

static void put(struct queue *q, int cost)
{
    struct job *j = calloc(1, sizeof *j);
    if (!j)
        return;
    j->cost = cost;
    if (q->tail)
        q->tail->next = j; /* BUG: use-after-free */
    else
        q->head = j;
    q->tail = j;
}

static int take(struct queue *q)
{
    struct job *j = q->head;
    if (!j)
        return 0;
    q->head = j->next;
#ifdef FIXED
    if (!q->head)
        q->tail = NULL;
#endif
    free(j);
    return 1;
}

int main(int argc, char **argv)
{
    struct queue q = { 0 };
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "take") == 0)
            take(&q);
        else
            put(&q, atoi(argv[i]));
    }
    while (take(&q))
        ;
    return 0;
}
