/* Deletes the first cell with a key. */
#include "list.h"

static Cell *delete(Cell *list, int key)
{
    Cell *before = NULL;
    for (Cell *at = list; at; before = at, at = at->next) {
        if (at->key == key) {
            if (before)
                before->next = at->next;
            else
                list = at->next;
            free(at);
            break;
        }
    }
    return list;
}

int main(void)
{
    delete_all(delete(read_list(), getchar()));
    return 0;
}
