/* Prints a constant banner in which '~' and the two letters after it stand for a colour. No '~' is near the end. */
#include <stdio.h>

#define TEN(s) s s s s s s s s s s
static const char banner[] = TEN(TEN("~rdstop~gngo on\n")) "wait here\n";

int print_banner(FILE *out)
{
    const char *stop = banner + sizeof banner - 1;
    int lines = 0;
    for (const char *p = banner; p < stop; p++) {
        if (*p == '~') {
            fputs("<colour>", out);
            p += 2;
        } else {
            fputc(*p, out);
        }
        lines += *p == '\n';
    }
    return lines;
}
