/* The memcpy shows that `size` counts bytes, so the loop that overruns them must not widen the span. */
#include <string.h>

int sum(const int *values, size_t size)
{
    char copy[99];
    int total = 0;
    if (size > sizeof copy)
        return 0;
    memcpy(copy, values, size);
    for (size_t i = 0; i < size; i++)
        total += values[i]; // expect: undecided|warning|error
    return total;
}
