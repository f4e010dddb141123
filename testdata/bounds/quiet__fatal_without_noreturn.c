/* Correct: the offending value goes to a function that does not come back, although nothing declares that. */
#include <stdio.h>
#include <stdlib.h>

void fatal(const char *message);
static int slots[8];

int read_slot(const char *text)
{
    int at = atoi(text);
    if ((unsigned)at >= 8)
        fatal("no such slot");
    return slots[at];  // expect: undecided
}
