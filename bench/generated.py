"""C of any size, made of small modules as a larger program is."""

MODULE = """
#include <stdlib.h>
#include <string.h>

struct queue{n} {{
    int *items;
    size_t count, room;
    char name[{size}];
}};

static const unsigned char weights{n}[8] = {{1, 2, 3, 5, 8, 13, 21, 34}};

static int grow{n}(struct queue{n} *queue)
{{
    size_t room = queue->room ? 2 * queue->room : {size};
    int *items = room < 100000 ? realloc(queue->items, room * sizeof *items) : NULL;
    if (!items)
        return -1;
    queue->items = items;
    queue->room = room;
    return 0;
}}

static int push{n}(struct queue{n} *queue, int item)
{{
    if (queue->count == queue->room && grow{n}(queue) < 0)
        return -1;
    queue->items[queue->count++] = item;
    return 0;
}}

static int total{n}(const int *items, size_t count)
{{
    int sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += items[i] * weights{n}[i % 8];
    return sum;
}}

int run{n}(const char *name, int seed)
{{
    struct queue{n} queue = {{0}};
    int recent[{size}];
    strncpy(queue.name, name, sizeof queue.name - 1);
    for (int i = 0; i < {size}; i++)
        recent[i] = push{n}(&queue, seed + i);
    seed = total{n}(recent, {size}) + total{n}(queue.items, queue.count);
    free(queue.items);
    return seed;
}}
"""
LINES = MODULE.count("\n")


def modules(first: int, count: int) -> str:
    return "".join(MODULE.format(n=n, size=8 + n % 23) for n in range(first, first + count))
