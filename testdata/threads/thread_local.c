/* Each thread frees its own buffer, if the pointer is thread-local. */
#include "common.h"

static FIX(_Thread_local) char *scratch;

static void *work(void *arg) {
    scratch = malloc(16);
    free(scratch); /* BUG: thread-double-free */
    return arg;
}

int main(void) {
    pthread_t a, b;
    START(a, work, NULL);
    START(b, work, NULL);
    JOIN(a);
    JOIN(b);
}
