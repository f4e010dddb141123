/* A long loop of starts; the joins come before or after the free. */
#include "common.h"

enum { WORKERS = 64 };
struct task { int number; const int *weights; };

static void *work(void *arg) {
    struct task *task = arg;
    printf("%d\n", task->weights[task->number]); /* BUG: thread-use-after-free */
    return NULL;
}

int main(void) {
    pthread_t threads[WORKERS];
    struct task tasks[WORKERS];
    int *weights = calloc(WORKERS, sizeof *weights);
    for (int i = 0; i < WORKERS; i++) {
        tasks[i] = (struct task){i, weights};
        START(threads[i], work, &tasks[i]);
    }
    SLIP(free(weights);)
    for (int i = WORKERS - 1; i >= 0; i--)
        JOIN(threads[i]);
    FIX(free(weights);)
}
