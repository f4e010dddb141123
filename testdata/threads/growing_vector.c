/* The vector moves only after several pushes, while a reader holds its old address. */
#include "common.h"

static struct { int *items; size_t count, room; } vector;

static void push(int value) {
    LOCK();
    if (vector.count == vector.room)
        vector.items = realloc(vector.items, (vector.room *= 2) * sizeof(int));
    vector.items[vector.count++] = value;
    UNLOCK();
}

static void *peek(void *arg) {
    LOCK();
    const int *items = vector.items;
    SLIP(UNLOCK();)
    printf("%d\n", items[0]); /* BUG: thread-use-after-free */
    FIX(UNLOCK();)
    return arg;
}

int main(void) {
    pthread_t thread;
    vector.items = calloc(vector.room = 8, sizeof(int));
    START(thread, peek, NULL);
    for (int i = 0; i < 1000; i++)
        push(i);
    return JOIN(thread);
}
