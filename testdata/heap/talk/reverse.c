/* The faulty loop moves the new head before it has linked the old one. */
#include <stdio.h>
#include <stdlib.h>

typedef struct cell { struct cell *next; } Cell;

static Cell *reverse(Cell *rest)
{
    Cell *done = NULL;
    while (rest) {
        Cell *following = rest->next;
#ifdef FIXED
        rest->next = done;
        done = rest;
#else
        done = rest;
        rest->next = done;
#endif
        rest = following;
    }
    return done;
}

Cell *kept;

int main(void)
{
    Cell *list = NULL, *cell;
    while (getchar() == ',' && (cell = malloc(sizeof *cell))) { /* BUG: leak */
        cell->next = list;
        list = cell;
    }
    kept = reverse(list);
    return 0;
}
