/* The reader waits for a flag, which is raised before or after the pointer is set. */
#include "common.h"

static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int ready, *answer;

static void *reader(void *arg) {
    LOCK();
    while (!ready)
        pthread_cond_wait(&changed, &mutex);
    UNLOCK();
    printf("%d\n", *answer); /* BUG: thread-null-deref */
    return arg;
}

int main(void) {
    pthread_t thread;
    START(thread, reader, NULL);
    FIX(answer = calloc(1, sizeof *answer);)
    LOCK();
    ready = 1;
    pthread_cond_broadcast(&changed);
    UNLOCK();
    SLIP(answer = calloc(1, sizeof *answer);)
    JOIN(thread);
    free(answer);
}
