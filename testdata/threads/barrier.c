/* The owner frees before or after the barrier that ends the others' work. */
#include "common.h"

static pthread_barrier_t phase;
static int *grid;

static void *work(void *arg) {
    grid[(long)arg] = 1; /* BUG: thread-use-after-free */
    pthread_barrier_wait(&phase);
    return NULL;
}

int main(void) {
    pthread_t a, b;
    grid = calloc(2, sizeof *grid);
    pthread_barrier_init(&phase, NULL, 3);
    START(a, work, (void *)0);
    START(b, work, (void *)1);
    SLIP(free(grid);)
    pthread_barrier_wait(&phase);
    FIX(free(grid);)
    JOIN(a);
    JOIN(b);
}
