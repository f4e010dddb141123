/* A bounded queue of heap items; the consumer frees each, and so may the final sweep. */
#include "common.h"

enum { SLOTS = 4, ITEMS = 100 };
static pthread_cond_t has_room = PTHREAD_COND_INITIALIZER, has_item = PTHREAD_COND_INITIALIZER;
static int *ring[SLOTS];
static unsigned in, out;

static void *consume(void *arg) {
    for (int i = 0; i < ITEMS; i++) {
        LOCK();
        while (in == out)
            pthread_cond_wait(&has_item, &mutex);
        int *item = ring[out % SLOTS];
        FIX(ring[out % SLOTS] = NULL;)
        out++;
        pthread_cond_signal(&has_room);
        UNLOCK();
        printf("%d\n", *item);
        free(item);
    }
    return arg;
}

int main(void) {
    pthread_t thread;
    START(thread, consume, NULL);
    for (int i = 0; i < ITEMS; i++) {
        int *item = calloc(1, sizeof *item);
        LOCK();
        while (in - out == SLOTS)
            pthread_cond_wait(&has_room, &mutex);
        ring[in++ % SLOTS] = item;
        pthread_cond_signal(&has_item);
        UNLOCK();
    }
    JOIN(thread);
    for (int i = 0; i < SLOTS; i++)
        free(ring[i]); /* BUG: thread-double-free */
}
