/* Raising a stop flag does not wait for the thread to see it. */
#include "common.h"

struct monitor { atomic_bool running; long ticks; };
static long *total;

static void *tick(void *arg) {
    struct monitor *m = arg;
    while (m->running)
        *total += ++m->ticks; /* BUG: thread-use-after-free */
    return NULL;
}

int main(void) {
    pthread_t thread;
    static struct monitor m = {.running = 1};
    total = calloc(1, sizeof *total);
    START(thread, tick, &m);
    m.running = 0;
    FIX(JOIN(thread);)
    free(total);
}
