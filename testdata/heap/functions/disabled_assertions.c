/* A test that leads to nothing does not say that a pointer can be null. */
#define NDEBUG
#include <assert.h>
#include <stdio.h>

struct queue { int length, *items; };

int alone(struct queue *q)
{
    if (!q)
        assert(!"no queue");
    return q->length;
}

int after_another_test(struct queue *q)
{
    if (q->length && !q->items)
        assert(0);
    return q->items[0];
}

int on_both_sides(struct queue *q)
{
    if (q->items)
        assert(q->length > 0);
    else
        assert(q->length == 0);
    return q->items[0];
}

int with_a_message(struct queue *q)
{
    if (!q) {
        puts("no queue");
        assert(0);
    }
    return q->length; /* BUG: null-deref */
}

int with_a_default(struct queue *q)
{
    int step = 1;
    if (!q)
        step = 0;
    return q->length + step; /* BUG: null-deref */
}
