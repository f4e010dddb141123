/* Inserts into a sorted list. */
#include "list.h"

static Cell *insert(Cell *list, int key)
{
    Cell *cell = malloc(sizeof *cell), *before = NULL, *at = list;
    if (!cell)
        return list;
    for (; at && at->key < key; at = at->next)
        before = at;
    cell->key = key;
    cell->next = at;
    if (!before)
        return cell;
    before->next = cell;
    return list;
}

int main(void)
{
    Cell *list = read_list();
    for (int key; (key = getchar()) != EOF;)
        list = insert(list, key);
    delete_all(list);
    return 0;
}
