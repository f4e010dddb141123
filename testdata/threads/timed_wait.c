/* The owner gives up waiting and frees a request that the worker still has. */
#include "common.h"

struct request { int reply; };
static pthread_cond_t answered = PTHREAD_COND_INITIALIZER;
static int finished;

static void *answer(void *arg) {
    ((struct request *)arg)->reply = 1; /* BUG: thread-use-after-free */
    LOCK();
    finished = 1;
    pthread_cond_signal(&answered);
    UNLOCK();
    return NULL;
}

int main(void) {
    pthread_t thread;
    struct timespec deadline = {1, 0};
    struct request *request = malloc(sizeof *request);
    START(thread, answer, request);
    LOCK();
    int error = 0;
    while (!finished && !error)
        error = pthread_cond_timedwait(&answered, &mutex, &deadline);
    UNLOCK();
    FIX(if (error) JOIN(thread);)
    free(request);
}
