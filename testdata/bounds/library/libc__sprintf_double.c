/* Writes a gauge's reading as a line of text. */
#include <stdio.h>

struct gauge { const char *name; double reading; };

int gauge_write(const struct gauge *gauge, FILE *out)
{
    char digits[48];

#ifdef FIXED
    snprintf(digits, sizeof digits, "%f", gauge->reading);
#else
    sprintf(digits, "%f", gauge->reading); /* BUG: bounds */
#endif
    if (fputs(gauge->name, out) < 0 || fputc('=', out) < 0)
        return -1;
    return fputs(digits, out) < 0 ? -1 : 0;
}
