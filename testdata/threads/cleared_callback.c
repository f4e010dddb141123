/* A function pointer is cleared between its test and its call. */
#include "common.h"

static void (*on_event)(int);

static void print_event(int number) { printf("%d\n", number); }

static void *notify(void *arg) {
    FIX(LOCK();)
    if (on_event)
        on_event(1); /* BUG: thread-null-deref */
    FIX(UNLOCK();)
    return arg;
}

int main(void) {
    pthread_t thread;
    on_event = print_event;
    START(thread, notify, NULL);
    LOCK();
    on_event = NULL;
    UNLOCK();
    return JOIN(thread);
}
