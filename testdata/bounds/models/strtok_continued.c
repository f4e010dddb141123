/* strtok(NULL, ...) cuts the string that it kept, so a length taken before it is stale. */
#include <stdlib.h>
#include <string.h>

int main(void)
{
    char line[32] = "set colour dark blue";
    strtok(line, " ");
    line[3] = '=';
    size_t length = strlen(line);
    strtok(NULL, " ");
#ifdef FIXED
    length = strlen(line);
#endif
    char *copy = strdup(line);
    if (!copy)
        return 1;
    copy[length] = '\0'; // expect: undecided|warning|error
    free(copy);
    return 0;
}
