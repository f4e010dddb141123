/* A program that needs an argument, a file and its standard input. */
#include <stdio.h>
#include <string.h>
static int seen[16];
int main(int argc, char **argv)
{
    FILE *file = argc == 2 && !strcmp(argv[1], "it's") ? fopen("/no/such/file", "r") : NULL;
    if (!file || getchar() != 'y')
        return 0;
    int code = fgetc(file);
#ifdef FIXED
    if (code >= 0 && code < 16)
#else
    if (code >= 0 && code <= 16)
#endif
        seen[code]++; /* OVERFLOWS */
    return 0;
}
