/* The number of threads is input, and the loop of joins misses the first. */
#include "common.h"

static long *sums;

static void *work(void *arg) {
    sums[(long)arg]++; /* BUG: thread-use-after-free */
    return NULL;
}

int main(int argc, char **argv) {
    int count = atoi(argv[1]);
    pthread_t *threads = malloc(count * sizeof *threads);
    sums = calloc(count, sizeof *sums);
    for (long i = 0; i < count; i++)
        START(threads[i], work, (void *)i);
    for (int i = SLIP(1) FIX(0); i < count; i++)
        JOIN(threads[i]);
    free(sums);
}
