/* The index is checked against a size, and the buffer is then swapped for a smaller one. */
#include "common.h"

static struct { int *data; int size; } vector;

static void *shrink(void *arg) {
    LOCK();
    vector.data = calloc(2, sizeof(int));
    vector.size = 2;
    UNLOCK();
    return arg;
}

int main(void) {
    pthread_t thread;
    int at = getchar();
    vector.data = calloc(8, sizeof(int));
    vector.size = 8;
    START(thread, shrink, NULL);
    FIX(LOCK();)
    if (at >= 0 && at < vector.size)
        vector.data[at] = 1; /* BUG: thread-bounds */
    FIX(UNLOCK();)
    return JOIN(thread);
}
