/* snprintf fails on a character that the locale lacks, and leaves a shorter string than modelled. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char name[64] = "";
#ifdef FIXED
    if (snprintf(name, sizeof name, "%ls.conf", L"\u20ac") < 0) return 1;
#else
    snprintf(name, sizeof name, "%ls.conf", L"\u20ac");
#endif
    size_t length = strlen(name);
    char *stem = strdup(name);
    if (!stem)
        return 1;
    stem[length - 5] = '\0'; // expect: undecided|warning|error
    free(stem);
    return 0;
}
