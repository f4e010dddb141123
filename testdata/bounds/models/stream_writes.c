/* fflush calls back into the program when the stream is made by fopencookie. */
#define _GNU_SOURCE
#include <stdio.h>

static size_t column;
static char ruler[4];

static ssize_t count(void *cookie, const char *text, size_t length)
{
    column += length;
    return length;
}

int main(void)
{
    FILE *out = fopencookie(NULL, "w", (cookie_io_functions_t){.write = count});
    if (!out || column >= sizeof ruler)
        return 1;
    fputs("abcd", out);
    fflush(out);
#ifdef FIXED
    if (column < sizeof ruler)
#endif
    ruler[column] = '|'; // expect: undecided|warning|error
    return fclose(out);
}
