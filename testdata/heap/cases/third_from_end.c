/* The fault needs a list of five. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct lap { struct lap *next; int seconds; };

static void drop_fifth(struct lap *l)
{
    for (int i = 1; l && i < 4; i++)
        l = l->next;
    if (!l || !l->next)
        return;
    struct lap *fifth = l->next;
#ifdef FIXED
    l->next = fifth->next;
#endif
    free(fifth);
}

int main(int argc, char **argv)
{
    struct lap *laps = NULL, **end = &laps;
    for (int i = 1; i < argc; i++) {
        int seconds;
        if (sscanf(argv[i], "%d", &seconds) != 1 || seconds <= 0 || !(*end = calloc(1, sizeof **end)))
            continue;
        (*end)->seconds = seconds;
        end = &(*end)->next;
    }
    drop_fifth(laps);
    while (laps) {
        struct lap *next = laps->next; /* BUG: use-after-free */
        free(laps);
        laps = next;
    }
    return 0;
}
