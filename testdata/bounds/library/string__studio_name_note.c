/* Notes the fixed-width studio name of a header, through the library's own formatter. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void note(FILE *log, const char *format, ...)
{
    va_list values;

    va_start(values, format);
    for (; *format; format++) {
        if (*format == '$') {
            const char *text = va_arg(values, const char *);
            fwrite(text, 1, strlen(text), log); /* BUG: bounds */
        } else {
            fputc(*format, log);
        }
    }
    va_end(values);
}

int note_studio(FILE *in, FILE *log)
{
    char studio[16];

    if (fread(studio, 1, sizeof studio, in) != sizeof studio)
        return -1;
#ifdef FIXED
    studio[sizeof studio - 1] = 0;
#endif
    note(log, "studio: $\n", studio);
    return 0;
}
