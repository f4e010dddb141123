/* Checks whether a banknote serial number reads the same both ways. */
#include <stdlib.h>
#include <string.h>

enum verdict {
    EMPTY,
    PLAIN,
    MIRROR,
    SOLID
};

static int is_filler(char c)
{
    return c == ' ' || c == '-';
}

static int mirrored(const char *first, const char *last)
{
    while (first < last) {
        if (is_filler(*first))
            first++;
        else if (is_filler(*last))
            last--;
        else if (*first++ != *last--)
            return 0;
    }
    return 1;
}

static int solid(const char *first, const char *last)
{
    for (const char *p = first; p <= last; p++)
        if (!is_filler(*p) && *p != *last)
            return 0;
    return 1;
}

enum verdict serial_judge(const char *text, size_t len)
{
    const char *last;
    if (len == 0)
        return EMPTY;
    last = text + len - 1;
    while (last > text && is_filler(*last))
        last--;
    if (is_filler(*last))
        return EMPTY;
    if (solid(text, last))
        return SOLID;
    return mirrored(text, last) ? MIRROR : PLAIN;
}
