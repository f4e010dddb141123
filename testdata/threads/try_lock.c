/* The result of a try is ignored. */
#include "common.h"

static char *cache;

static void *evict(void *arg) {
    int busy = pthread_mutex_trylock(&mutex);
    FIX(if (busy) return arg;)
    free(cache);
    cache = NULL;
    if (!busy)
        UNLOCK();
    return arg;
}

int main(void) {
    pthread_t thread;
    cache = calloc(8, 1);
    START(thread, evict, NULL);
    LOCK();
    char *seen = cache;
    if (seen)
        seen[0] = 1; /* BUG: thread-use-after-free */
    UNLOCK();
    return JOIN(thread);
}
