/* Swaps the first two cells. */
#include "list.h"

static Cell *swap(Cell *first)
{
    if (!first || !first->next)
        return first;
    Cell *second = first->next;
    first->next = second->next;
    second->next = first;
    return second;
}

int main(void)
{
    delete_all(swap(read_list()));
    return 0;
}
