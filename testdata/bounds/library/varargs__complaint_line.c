/* Opens the file that the environment names, and complains on one line if it cannot. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void complain(const char *format, ...)
{
    char line[200];
    va_list values;

    va_start(values, format);
#ifdef FIXED
    vsnprintf(line, sizeof line, format, values);
#else
    vsprintf(line, format, values); /* BUG: bounds */
#endif
    va_end(values);
    fprintf(stderr, "player: %s\n", line);
}

FILE *open_playlist(void)
{
    const char *name = getenv("PLAYLIST");
    FILE *in = name ? fopen(name, "r") : NULL;

    if (name && !in)
        complain("cannot open %s", name);
    return in;
}
