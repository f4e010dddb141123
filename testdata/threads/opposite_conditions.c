/* One thread frees and the other uses, under conditions that agree or exclude each other. */
#include "common.h"

static int mode;

static void *replace(void *arg) {
    int **slot = arg, *fresh = malloc(sizeof *fresh);
    if (FIX(!) mode) {
        *slot = fresh;
        free(fresh);
    }
    return NULL;
}

int main(void) {
    pthread_t thread;
    int **slot = malloc(sizeof *slot);
    *slot = calloc(1, sizeof **slot);
    mode = getchar();
    START(thread, replace, slot);
    if (mode)
        printf("%d\n", **slot); /* BUG: thread-use-after-free */
    return JOIN(thread);
}
