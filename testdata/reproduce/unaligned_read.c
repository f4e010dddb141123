/* With two elements, the wide read starts in a whole granule, and AddressSanitizer lets it pass. */
#include <stdlib.h>
#ifdef FIXED
typedef int key;
#else
typedef long long key;
#endif
static int order(const void *a, const void *b)
{
    return *(const key *)a < *(const key *)b; /* OVERFLOWS */
}
void sort_zeros(size_t count)
{
    int *numbers = calloc(count, sizeof *numbers);
    if (numbers)
        qsort(numbers, count, sizeof *numbers, order);
}
