/* The owner waits until a count of running workers is zero, but the workers raise it themselves. */
#include "common.h"

static pthread_cond_t idle = PTHREAD_COND_INITIALIZER;
static int running;

static void *work(void *arg) {
    SLIP(LOCK(); running++; UNLOCK();)
    printf("%s\n", (char *)arg); /* BUG: thread-use-after-free */
    LOCK();
    if (--running == 0)
        pthread_cond_signal(&idle);
    UNLOCK();
    return NULL;
}

int main(void) {
    pthread_t thread;
    char *name = strdup("batch");
    for (int i = 0; i < 12; i++) {
        FIX(LOCK(); running++; UNLOCK();)
        START(thread, work, name);
    }
    LOCK();
    while (running > 0)
        pthread_cond_wait(&idle, &mutex);
    UNLOCK();
    free(name);
}
