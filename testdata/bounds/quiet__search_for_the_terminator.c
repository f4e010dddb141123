/* rawmemchr for a zero stops where strlen would. */
#define _GNU_SOURCE
#include <stdlib.h>
#include <string.h>

int ends_in_a_slash(void)
{
    const char *path = getenv("HOME");
    if (!path || !*path)
        return 0;
    const char *end = rawmemchr(path, 0);
    return end[-1] == '/'; // expect: safe
}
