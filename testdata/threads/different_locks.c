/* Each side takes a lock, but not the same one. */
#include "common.h"

static pthread_mutex_t other = PTHREAD_MUTEX_INITIALIZER;
static int level, *current = &level;

static void *reset(void *arg) {
    pthread_mutex_lock(arg);
    current = NULL;
    pthread_mutex_unlock(arg);
    return NULL;
}

int main(void) {
    pthread_t thread;
    START(thread, reset, SLIP(&other) FIX(&mutex));
    LOCK();
    if (current)
        ++*current; /* BUG: thread-null-deref */
    UNLOCK();
    return JOIN(thread);
}
