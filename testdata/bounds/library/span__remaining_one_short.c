/* Decodes a record's size: one byte, or a marker and then a second byte. */
#include <stddef.h>

#define LONG_FORM 0xfe

int record_size(const unsigned char *in, size_t left)
{
    if (left < 1)
        return -1;
    if (in[0] != LONG_FORM)
        return in[0];
#ifdef FIXED
    if (left < 2)
#else
    if (left < 1)
#endif
        return -1;
    in++;
    left--;
    return LONG_FORM + *in; /* BUG: bounds */
}
