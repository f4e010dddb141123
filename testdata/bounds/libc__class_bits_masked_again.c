#include <ctype.h>

/* The second mask meets the result of the first, not the table's entry, and so gives 0. */
int masked_twice(unsigned char digit)
{
    static int pair[2];
    if (digit < '0' || digit > '9')
        return 0;
    return pair[isalnum(digit) & 0x800 ? 0 : 2]; // expect: undecided|warning|error
}
