/* Two writers test and advance one pointer into a buffer. */
#include "common.h"

static char line[80], *cursor = line;

static void *append(void *arg) {
    for (int i = 0; i < 50; i++) {
        FIX(LOCK();)
        if (cursor < line + sizeof line)
            *cursor++ = 'x'; /* BUG: thread-bounds */
        FIX(UNLOCK();)
    }
    return arg;
}

int main(void) {
    pthread_t thread;
    START(thread, append, NULL);
    append(NULL);
    return JOIN(thread);
}
