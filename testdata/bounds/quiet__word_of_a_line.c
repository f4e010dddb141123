/* What sscanf takes out of a line is no longer than the line. */
#include <stdio.h>
#include <string.h>

int read_setting(FILE *in)
{
    char line[32], key[32], value[32], saved[32], brief[16];
    if (!fgets(line, sizeof line, in) || sscanf(line, "%[^=]=%s", key, value) != 2)
        return 0;
    strcpy(saved, value); // expect: safe
    strcpy(brief, key); // expect: warning
    return saved[0] + brief[0];
}
