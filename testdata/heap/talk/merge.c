/* Merges two sorted lists in place. */
#include "list.h"

static Cell *merge(Cell *left, Cell *right)
{
    if (!left || !right)
        return left ? left : right;
    Cell *first = NULL, *last = NULL;
    while (left && right) {
        Cell *least;
        if (left->key < right->key)
            least = left, left = left->next;
        else
            least = right, right = right->next;
        if (last)
            last->next = least;
        else
            first = least;
        last = least;
    }
    last->next = left ? left : right;
    return first;
}

int main(void)
{
    Cell *one = read_list();
    delete_all(merge(one, read_list()));
    return 0;
}
