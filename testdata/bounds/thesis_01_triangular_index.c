/* After Program 1 of Török's thesis: an index that is the exit value of a second-order recurrence. */
#include <stdlib.h>

int last_diagonal(const int *cells, unsigned rows)
{
    unsigned start = 0;
    int total = 0;
    for (unsigned row = 0; row < rows; row++) {
        start += row;
        total += cells[row]; // expect: assumed
    }
    return total + cells[start]; // expect: undecided "size unknown"
}

/* 0 + 1 + ... + 9 is 45. */
#ifdef FIXED
static int triangle[46];
#else
static int triangle[45];
#endif

int last_diagonal_of_ten(void)
{
    unsigned start = 0;
    int total = 0;
    for (unsigned row = 0; row < 10; row++) {
        start += row;
        total += triangle[row]; // expect: safe
    }
    return total + triangle[start]; // expect: error "45" fixed: safe
}
