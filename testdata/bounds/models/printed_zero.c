/* With a format that is not in sight, vsnprintf's result is taken for strlen. "%c" can print a zero. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char *packet(const char *format, ...)
{
    char text[64];
    va_list list;
    va_start(list, format);
    int length = vsnprintf(text, sizeof text, format, list);
    va_end(list);
    if (length < 0 || length >= 64)
        return NULL;
#ifdef FIXED
    char *copy = malloc(length + 1);
#else
    char *copy = malloc(strlen(text) + 1);
#endif
    if (copy)
        memcpy(copy, text, length); // expect: undecided|warning|error
    return copy;
}

int main(void)
{
    free(packet("%s%c%s", "user", 0, "password"));
    return 0;
}
