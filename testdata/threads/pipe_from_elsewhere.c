/* What arrives from a signal handler says nothing about the worker, which has a pipe of its own. */
#include "common.h"

#include <signal.h>
#include <unistd.h>

static int signals[2], done[2];

static void note(int number) { write(signals[1], "", 1); }

static void *work(void *text) {
    puts(text); /* BUG: thread-use-after-free */
    write(done[1], "", 1);
    return NULL;
}

int main(void) {
    pthread_t thread;
    char byte, *text = strdup("text");
    if (pipe(signals) || pipe(done))
        return 1;
    signal(SIGTERM, note);
    START(thread, work, text);
    read(signals[0], &byte, 1);
    FIX(read(done[0], &byte, 1);)
    free(text);
}
