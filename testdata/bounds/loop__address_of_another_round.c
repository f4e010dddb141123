/* `&cells[i]` and `calloc()` give another address on each round. */
#include <stdlib.h>
static char table[8];

void after_the_loop(int n)
{
    int *cells = calloc(9, sizeof *cells), i;
    if (!cells || n > 8)
        return;
    for (i = 0; i < n; i++) {
        cells[i + 1] = 8;
        cells[i] = 5;
    }
    table[cells[i]] = 1;  // expect: undecided|warning|error
}

void previous_element(int first)
{
    int cells[4] = {first}, *previous = NULL;
    for (int i = 0; i < 4; i++) {
        if (previous && cells[i] >= 0 && cells[i] < 8)
            table[*previous] = 1;  // expect: undecided|warning|error
        previous = &cells[i];
    }
}

void first_allocation(int n)
{
    int *head = NULL;
    for (int i = 0; i < n; i++) {
        int *fresh = calloc(1, sizeof *fresh);
        if (!fresh)
            return;
        if (!head)
            head = fresh;
        table[*head] = 1;  // expect: undecided|warning|error
        *fresh = 8;
    }
}
