/* The faulty loop tests the head, which never changes, in place of the cursor. */
#include "list.h"

static int contains(Cell *list, int key)
{
#ifdef FIXED
    for (Cell *at = list; at; at = at->next)
#else
    for (Cell *at = list; list; at = at->next)
#endif
        if (at->key == key) /* BUG: null-deref */
            return 1;
    return 0;
}

int main(void)
{
    Cell *list = read_list();
    printf("%d\n", contains(list, getchar()));
    delete_all(list);
    return 0;
}
