/* The last of two owners frees; one of them reads after it has let go. */
#include "common.h"

struct doc { atomic_int owners; int words; };

static void release(struct doc *d) {
    if (atomic_fetch_sub(&d->owners, 1) == 1)
        free(d);
}

static void *indexer(void *arg) {
    struct doc *d = arg;
    FIX(printf("%d\n", d->words);)
    release(d);
    SLIP(printf("%d\n", d->words);) /* BUG: thread-use-after-free */
    return NULL;
}

int main(void) {
    pthread_t thread;
    struct doc *d = calloc(1, sizeof *d);
    d->owners = 2;
    START(thread, indexer, d);
    release(d);
    return JOIN(thread);
}
