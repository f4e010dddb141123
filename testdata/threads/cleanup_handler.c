/* The thread's cleanup handler frees what the owner frees too. */
#include "common.h"

static void *work(void *buffer) {
    pthread_cleanup_push(free, buffer);
    puts("working");
    pthread_cleanup_pop(SLIP(1) FIX(0));
    return NULL;
}

int main(void) {
    pthread_t thread;
    char *buffer = malloc(8);
    START(thread, work, buffer);
    JOIN(thread);
    free(buffer); /* BUG: thread-double-free */
}
