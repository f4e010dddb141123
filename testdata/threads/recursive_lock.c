/* The inner unlock of a recursive mutex does not let another thread in. */
#include "common.h"

static int hits, *counter = &hits;

static void log_hit(void) {
    LOCK();
    puts("hit");
    UNLOCK();
}

static void *count(void *arg) {
    LOCK();
    if (counter) {
        log_hit();
        SLIP(UNLOCK();)
        ++*counter; /* BUG: thread-null-deref */
        SLIP(LOCK();)
    }
    UNLOCK();
    return arg;
}

int main(void) {
    pthread_t thread;
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&mutex, &attributes);
    START(thread, count, NULL);
    LOCK();
    counter = NULL;
    UNLOCK();
    return JOIN(thread);
}
