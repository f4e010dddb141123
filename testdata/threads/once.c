/* Lazy set-up by a flag, or by pthread_once. */
#include "common.h"

static pthread_once_t once = PTHREAD_ONCE_INIT;
static int started, *table;

static void set_up(void) {
    started = 1;
    table = calloc(4, sizeof *table);
}

static void *work(void *arg) {
    SLIP(if (!started) set_up();)
    FIX(pthread_once(&once, set_up);)
    printf("%d\n", table[0]); /* BUG: thread-null-deref */
    return arg;
}

int main(void) {
    pthread_t thread;
    START(thread, work, NULL);
    work(NULL);
    return JOIN(thread);
}
