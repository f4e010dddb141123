/* Deletes every cell with a key through a pointer to its link, and then all the others. */
#include "list.h"

static void delete_each(Cell **link, int key)
{
    while (*link) {
        Cell *at = *link;
        if (at->key == key) {
            *link = at->next;
            free(at);
        } else {
            link = &at->next;
        }
    }
}

int main(void)
{
    Cell *list = read_list();
    delete_each(&list, getchar());
    delete_all(list);
    return 0;
}
