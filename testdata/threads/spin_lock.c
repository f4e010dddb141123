/* A lock made of an atomic flag, which one side forgets. */
#include "common.h"

static atomic_flag busy = ATOMIC_FLAG_INIT;
static char *name;

static void take(void) { while (atomic_flag_test_and_set(&busy)) {} }
static void give(void) { atomic_flag_clear(&busy); }

static void *rename_it(void *arg) {
    take();
    free(name);
    name = strdup("new");
    give();
    return arg;
}

int main(void) {
    pthread_t thread;
    name = strdup("old");
    START(thread, rename_it, NULL);
    FIX(take();)
    size_t length = strlen(name); /* BUG: thread-use-after-free */
    FIX(give();)
    JOIN(thread);
    return length;
}
