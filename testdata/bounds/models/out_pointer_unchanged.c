/* posix_memalign leaves the pointer as it was when it fails. */
#include <stdlib.h>

static char reserve[64];

char *scratch(size_t alignment)
{
    void *block = reserve;
#ifdef FIXED
    if (posix_memalign(&block, alignment, 4096)) return NULL;
#else
    posix_memalign(&block, alignment, 4096);
#endif
    ((char *)block)[64] = 0; // expect: undecided|warning|error
    return block;
}
