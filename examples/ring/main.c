/* Marks the slot that its argument names. There is a bug in ring.c, for boundscheck to find. */
#include "ring.h"

#include <stdlib.h>

int main(int argc, char **argv)
{
    if (argc != 2)
        return 2;
    struct ring *r = ring_new(SLOTS);
    int status = ring_put(r, atoi(argv[1]), 1);
    ring_free(r);
    return status != 0;
}
