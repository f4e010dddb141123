/* The shapes of reports on real projects, in our own writing: the true ones, then those that were false. */
#include <assert.h>
#include <stdlib.h>

unsigned read_byte(void);
static unsigned read_bits(int count) { return read_byte() & ((1u << count) - 1); }

struct mapping { unsigned char floors[15], residues[15]; int submaps; };

void count_of_four_bits_plus_one(struct mapping *map)
{
    map->submaps = read_bits(4) + 1;
    for (int i = 0; i < map->submaps; i++)
        map->floors[i] = 0; /* BUG: bounds */
}

enum { DEPTH = 3 };

int assertion_that_admits_one_more(unsigned top)
{
    int stack[DEPTH - 1] = {0};
    assert(top < DEPTH);
    return stack[top]; /* BUG: bounds */
}

struct list { int *items, used, room; };

void never_doubled_from_zero(struct list *list, int item)
{
    if (!list->items)
        list->items = calloc(list->room = 8, sizeof(int));
    if (list->room == list->used)
        list->items = realloc(list->items, (list->room *= 2) * sizeof(int));
    list->items[list->used++] = item;
}

struct object { unsigned char flags; };

int seven_states_in_three_bits(const struct object *object)
{
    static const char next[7] = {1, 2, 3, 4, 4, 6, 4};
    return next[object->flags & 7];
}

int least_size_by_contract(int states)
{
    char *marks = calloc(states, 1);
    return marks ? marks[2] : 0;
}

int main(int argc, char **argv)
{
    int last = 0;
    if (*++argv)
        do
            last += argv[1] == NULL;
        while (*++argv);
    return last;
}
