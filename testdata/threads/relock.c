/* The check and the use are each under the lock, but not under one hold of it. */
#include "common.h"

static struct { int count; int items[2]; int tail; } queue;

static void *push(void *arg) {
    LOCK();
    int has_room = queue.count < 2;
    SLIP(UNLOCK(); LOCK();)
    if (has_room)
        queue.items[queue.count++] = 7; /* BUG: thread-bounds */
    UNLOCK();
    return arg;
}

int main(void) {
    pthread_t threads[3];
    for (int i = 0; i < 3; i++)
        START(threads[i], push, NULL);
    for (int i = 0; i < 3; i++)
        JOIN(threads[i]);
}
