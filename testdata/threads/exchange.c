/* Whoever takes the pointer frees it. */
#include "common.h"

static char *_Atomic pending;
static atomic_int claimed;
static char *spare;

static void *drain(void *arg) {
    SLIP(char *taken = pending; pending = NULL;)
    FIX(char *taken = atomic_exchange(&pending, NULL);)
    free(taken); /* BUG: thread-double-free */
    int unclaimed = 0;
    if (atomic_compare_exchange_strong(&claimed, &unclaimed, 1))
        free(spare);
    return arg;
}

int main(void) {
    pthread_t thread;
    pending = malloc(8);
    spare = malloc(8);
    START(thread, drain, NULL);
    drain(NULL);
    return JOIN(thread);
}
