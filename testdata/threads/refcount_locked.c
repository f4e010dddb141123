/* A count that is lowered under a lock but tested outside it. */
#include "common.h"

static int users = 3;
static char *table;

static void *user(void *arg) {
    LOCK();
    int left = --users;
    UNLOCK();
    SLIP(left = users;)
    if (left == 0)
        free(table); /* BUG: thread-double-free */
    return arg;
}

int main(void) {
    pthread_t threads[3];
    table = malloc(64);
    for (int i = 0; i < 3; i++)
        START(threads[i], user, NULL);
    for (int i = 0; i < 3; i++)
        JOIN(threads[i]);
}
