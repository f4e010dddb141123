/* A thread's argument is a local of a function that returns. */
#include "common.h"

static pthread_t thread;

static void *show(void *arg) {
    printf("%d\n", *(int *)arg); /* BUG: thread-use-after-free */
    return NULL;
}

static void launch(int port) {
    FIX(static) int copy;
    copy = port;
    START(thread, show, &copy);
}

int main(void) {
    launch(80);
    return JOIN(thread);
}
