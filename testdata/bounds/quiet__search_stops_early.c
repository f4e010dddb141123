/* Correct: memchr stops at the byte that it looks for, so its length may be larger than the buffer. */
#include <string.h>

long name_length(void)
{
    char entry[8] = "key=val";
    return (char *)memchr(entry, '=', 64) - entry;  // expect: undecided
}
