/* Counts the words in a caller's span of bytes, which has no terminator. */
#include <stddef.h>

size_t count_words(const char *text, size_t size)
{
    const char *at = text, *stop = text + size;
    size_t words = 0;

    while (at < stop) {
        if (*at != ' ')
            words++;
        while (at < stop && *at != ' ')
            at++;
#ifdef FIXED
        while (at < stop && *at == ' ')
#else
        while (*at == ' ' && at < stop) /* BUG: bounds */
#endif
            at++;
    }
    return words;
}
