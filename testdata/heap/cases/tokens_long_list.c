/* A long constant loop builds the list, and words come from strtok. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct seat { struct seat *next; char *guest; int number; };

int main(void)
{
    char text[100];
    struct seat *seats = NULL;
    for (int n = 0; n < 100; n++) {
        struct seat *s = malloc(sizeof *s);
        if (!s)
            exit(1);
        *s = (struct seat){ seats, NULL, n };
        seats = s;
    }
    if (fgets(text, sizeof text, stdin))
        for (char *word = strtok(text, " "); word; word = strtok(NULL, " ")) {
#ifdef FIXED
            free(seats->guest);
#endif
            seats->guest = strdup(word); /* BUG: leak */
        }
    while (seats) {
        struct seat *next = seats->next;
        free(seats->guest);
        free(seats);
        seats = next;
    }
    return 0;
}
