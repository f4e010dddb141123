/* A share that may be exactly 1 picks the element after the last. */
#include <stdlib.h>

static int tenths[10];

int tenth_of(double share)
{
    if (share < 0)
        share = 0;
#ifdef FIXED
    if (share > 0.99)
        share = 0.99;
#else
    if (share > 1)
        share = 1;
#endif
    return tenths[(int)(share * 10)]; /* BUG: bounds */
}

int shade_of(float share, int shades)
{
    if (shades < 1 || shades > 256 || !(share >= 0 && share <= 1))
        return -1;
    int *table = calloc(shades, sizeof *table);
#ifdef FIXED
    int shade = table ? table[(int)(share * (shades - 1))] : 0;
#else
    int shade = table ? table[(int)(share * shades)] : 0; /* BUG: bounds */
#endif
    free(table);
    return shade;
}
