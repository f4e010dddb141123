/* When the count ends the loop, the character at hand is the one before, and that was no newline. */
#include <stdio.h>

#ifdef FIXED
#define SPARE 1
#else
#define SPARE 0
#endif

int read_line(void)
{
    static char line[80];
    int length = 0, last = 0;
    while (length < 80 - SPARE && (last = getchar()) != EOF && last != '\n')
        line[length++] = last;
    if (last == '\n')
        line[length++] = last; // expect: safe
    line[length] = '\0'; // expect: warning fixed: safe
    return length;
}
