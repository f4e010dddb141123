/* Counts the characters of a quoted word. Its only caller passes what another module has cut out. */
#include <stddef.h>

static int characters(const char *p, const char *end)
{
    int count = 0;
    for (; p < end; p++, count++) {
        if (*p != '\\')
            continue;
        p++;
#ifdef FIXED
        if (p >= end)
            return -1;
        char escaped = *p;
#else
        char escaped = *p; /* BUG: bounds */
        if (p >= end)
            return -1;
#endif
        count += escaped == 'u';
    }
    return count;
}

int is_plausible(const char *text, size_t length);

int word_length(const char *text, size_t length)
{
    return is_plausible(text, length) ? characters(text, text + length) : -1;
}
