/* Sums a range of block numbers on several threads, one shard each. */
#include <pthread.h>
#include <stdint.h>

#define WORKERS 4

static unsigned long shard_total[WORKERS];

static void *sum_shard(void *arg)
{
    uintptr_t shard = (uintptr_t)arg;
    unsigned long sum = 0;

    for (unsigned long block = shard; block < 1000; block += WORKERS)
        sum += block;
    shard_total[shard] = sum; /* BUG: bounds */
    return NULL;
}

unsigned long sum_blocks(void)
{
    pthread_t threads[WORKERS];
    unsigned long total = 0;
    uintptr_t started = 0;

    while (started < WORKERS) {
        pthread_t *t = &threads[started++];

#ifdef FIXED
        if (pthread_create(t, NULL, sum_shard, (void *)(started - 1)) != 0) {
#else
        if (pthread_create(t, NULL, sum_shard, (void *)started) != 0) {
#endif
            started--;
            break;
        }
    }
    for (uintptr_t i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
        total += shard_total[i];
    }
    return total;
}

#ifdef DRIVER
int main(void)
{
    sum_blocks();
    return 0;
}
#endif
