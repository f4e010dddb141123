/* Moves the first cell to the end. */
#include "list.h"

static Cell *rotate(Cell *first)
{
    if (!first || !first->next)
        return first;
    Cell *second = first->next, *last = second;
    while (last->next)
        last = last->next;
    last->next = first;
    first->next = NULL;
    return second;
}

int main(void)
{
    delete_all(rotate(read_list()));
    return 0;
}
