/* A list of any length and contents, for the programs beside this file to work on. */
#include <stdio.h>
#include <stdlib.h>

typedef struct cell { int key; struct cell *next; } Cell;

static Cell *read_list(void)
{
    Cell *list = NULL;
    while (getchar() == ',') {
        Cell *cell = malloc(sizeof *cell);
        if (!cell)
            exit(1);
        cell->key = getchar();
        cell->next = list;
        list = cell;
    }
    return list;
}

static void delete_all(Cell *list)
{
    while (list) {
        Cell *doomed = list;
        list = list->next;
        free(doomed);
    }
}
