/* C11 threads, with a length that changes between its check and the copy. */
#include "common.h"

#include <threads.h>

static mtx_t guard;
static size_t length = 4;
static char packet[256];

static int receive(void *arg) {
    mtx_lock(&guard);
    length = 200;
    mtx_unlock(&guard);
    return 0;
}

int main(void) {
    thrd_t thread;
    char name[16];
    mtx_init(&guard, mtx_plain);
    if (thrd_create(&thread, receive, NULL) != thrd_success)
        return 1;
    FIX(mtx_lock(&guard);)
    if (length <= sizeof name)
        memcpy(name, packet, length); /* BUG: thread-bounds */
    FIX(mtx_unlock(&guard);)
    return thrd_join(thread, NULL);
}
