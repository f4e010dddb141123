/* The table is replaced under a lock for reading. */
#include "common.h"

static pthread_rwlock_t guard = PTHREAD_RWLOCK_INITIALIZER;
static int *table;

static void *look_up(void *arg) {
    pthread_rwlock_rdlock(&guard);
    printf("%d\n", table[1]); /* BUG: thread-use-after-free */
    pthread_rwlock_unlock(&guard);
    return arg;
}

int main(void) {
    pthread_t thread;
    table = calloc(4, sizeof *table);
    START(thread, look_up, NULL);
    SLIP(pthread_rwlock_rdlock) FIX(pthread_rwlock_wrlock)(&guard);
    table = realloc(table, 8 * sizeof *table);
    pthread_rwlock_unlock(&guard);
    JOIN(thread);
    free(table);
}
