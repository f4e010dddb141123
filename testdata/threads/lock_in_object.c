/* The worker still unlocks the object's own mutex after it has said that it is done. */
#include "common.h"

struct call { pthread_mutex_t lock; atomic_int done; };

static void *finish(void *arg) {
    struct call *call = arg;
    pthread_mutex_lock(&call->lock);
    call->done = 1;
    pthread_mutex_unlock(&call->lock); /* BUG: thread-use-after-free */
    return NULL;
}

int main(void) {
    pthread_t thread;
    struct call *call = calloc(1, sizeof *call);
    pthread_mutex_init(&call->lock, NULL);
    START(thread, finish, call);
    while (!call->done)
        ;
    FIX(pthread_mutex_lock(&call->lock); pthread_mutex_unlock(&call->lock);)
    free(call);
}
