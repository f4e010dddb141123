/* Reads a number of up to four bytes through a cursor and its count. */
#include <stddef.h>

long take_number(const unsigned char **bytes, size_t *left, int width)
{
    long number = 0;
    if (*left == 0 || width > 4)
        return -1;
    for (; width > 0; width--) {
#ifdef FIXED
        if (*left == 0)
            return -1;
#endif
        number = number << 8 | **bytes; /* BUG: bounds */
        ++*bytes;
        if (*left == 0)
            return -1;
        --*left;
    }
    return number;
}
