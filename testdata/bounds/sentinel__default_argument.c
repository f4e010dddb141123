/* A string that is one of several still ends at its terminator. */
#include <stdlib.h>
#include <string.h>

int slashes(int wanted)
{
    const char *path = getenv("PATH");
    int count = 0;
    for (const char *at = wanted && path ? path : "/bin"; *at; at++) // expect: safe
        count += at[1] == '/'; // expect: safe
    return count;
}

int pairs(int wanted)
{
    const char *path = getenv("PATH");
    int count = 0;
    for (const char *at = wanted && path ? path : "/bin"; *at; at += 2) // expect: undecided|warning
        count++;
    return count;
}

int length_of_either(int wanted)
{
    char own[8];
    const char *path = getenv("PATH");
    int length = 0;
    strcpy(own, "/bin");
    for (const char *at = wanted && path ? path : own; *at; at++)
        length++;
    return length;
}

int overwritten(int wanted)
{
    char *path = getenv("PATH");
    int length = 0;
    if (!path)
        return 0;
    path[strlen(path)] = ':';
    for (const char *at = wanted ? path : "/bin"; *at; at++) // expect: undecided|warning
        length++;
    return length;
}
