/* After Program 9 of Török's thesis: one function allocates, another accesses, and main joins them. */
#include <stdlib.h>

struct tally { long *counts; unsigned buckets; };

unsigned next_bucket(void);

struct tally *tally_new(unsigned buckets)
{
    struct tally *tally = malloc(sizeof *tally);
    if (tally) {
        tally->counts = calloc(buckets, sizeof(long));
        tally->buckets = buckets;
        if (tally->counts)
            return tally;
        free(tally);
    }
    return NULL;
}

void tally_one(struct tally *tally)
{
    unsigned bucket = next_bucket();
#ifdef FIXED
    if (bucket >= tally->buckets)
#else
    if (bucket > tally->buckets)
#endif
        return;
    tally->counts[bucket]++; // expect: warning "tally->counts" fixed: assumed
}

int main(int argc, char **argv)
{
    struct tally *tally = tally_new(argc);
    if (!tally)
        return 1;
    tally_one(tally);
    free(tally);
    return 0;
}
