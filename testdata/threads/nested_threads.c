/* A thread starts another and hands back a result, with or without waiting for it. */
#include "common.h"

static void *fill(void *arg) {
    memset(arg, 'x', 7); /* BUG: thread-use-after-free */
    return NULL;
}

static void *manage(void *arg) {
    pthread_t helper;
    char *text = calloc(8, 1);
    START(helper, fill, text);
    FIX(JOIN(helper);)
    return text;
}

int main(void) {
    pthread_t thread;
    void *text;
    START(thread, manage, NULL);
    pthread_join(thread, &text);
    free(text);
}
