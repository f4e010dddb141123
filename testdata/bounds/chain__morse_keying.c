/* Prints the on/off keying pattern for one decimal digit in Morse code. */
#include <stdio.h>

#define DIGIT_ELEMENTS 5
#define DOT_UNITS 1
#define DASH_UNITS 3

static size_t hold(char *line, size_t at, char level, int units)
{
    while (units-- > 0)
        line[at++] = level; // expect-miss: warning
    return at;
}

static size_t key_element(char *line, size_t at, int is_dash)
{
    at = hold(line, at, '=', is_dash ? DASH_UNITS : DOT_UNITS);
    return hold(line, at, '_', 1);
}

static size_t key_digit(char *line, int digit)
{
    size_t at = 0;

    for (int i = 0; i < DIGIT_ELEMENTS; i++)
        at = key_element(line, at, digit <= 5 ? i >= digit : i < digit - 5);
    return at;
}

int morse_print_digit(FILE *out, int digit)
{
#ifdef FIXED
    char line[DIGIT_ELEMENTS * (DASH_UNITS + 1)];
#else
    char line[DIGIT_ELEMENTS * DASH_UNITS];
#endif
    size_t len;

    if (digit < 0 || digit > 9)
        return -1;
    len = key_digit(line, digit);
    return fwrite(line, 1, len, out) == len ? 0 : -1;
}

