/* Prints the amounts on the command line, given in cents, with thousands separators. */
#ifdef DRIVER
#define main app_main
#endif
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static char *prepend(char *p, char c)
{
    *--p = c; /* BUG: bounds */
    return p;
}

static char *prepend_grouped(char *p, uint32_t value)
{
    int digits = 0;

    do {
        if (digits > 0 && digits % 3 == 0)
            p = prepend(p, ',');
        p = prepend(p, '0' + value % 10);
        digits++;
    } while (value /= 10);
    return p;
}

static char *format_amount(char *end, uint32_t cents)
{
    char *p = prepend(end, '\0');

    p = prepend(p, '0' + cents % 10);
    p = prepend(p, '0' + cents / 10 % 10);
    return prepend_grouped(prepend(p, '.'), cents / 100);
}

int main(int argc, char **argv)
{
#ifdef FIXED
    char text[sizeof "42,949,672.95"];
#else
    char text[sizeof "42949672.95"];
#endif

    for (int i = 1; i < argc; i++)
        puts(format_amount(text + sizeof text, strtoul(argv[i], NULL, 10)));
    return 0;
}

#ifdef DRIVER
#undef main
int main(void)
{
    char *argv[] = {"amount", "1999", "250000000", NULL};
    app_main(3, argv);
    return 0;
}
#endif
