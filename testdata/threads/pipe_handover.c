/* The worker says through a pipe that it is done. */
#include "common.h"

#include <unistd.h>

static int ends[2];

static void *work(void *text) {
    SLIP(write(ends[1], "", 1);)
    puts(text); /* BUG: thread-use-after-free */
    FIX(write(ends[1], "", 1);)
    return NULL;
}

int main(void) {
    pthread_t thread;
    char byte, *text = strdup("text");
    if (pipe(ends))
        return 1;
    START(thread, work, text);
    if (read(ends[0], &byte, 1) == 1)
        free(text);
}
