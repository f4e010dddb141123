/* An atomic read lets in what other threads have written to plain variables, with no data race. */
#include <pthread.h>
#include <stdatomic.h>

static char table[4];
static int chosen;
static atomic_int go, done;

static void *choose(void *unused)
{
    while (!atomic_load(&go)) {}
    chosen = 4;
    atomic_store(&done, 1);
    return unused;
}

static void await(void) { while (!atomic_load(&done)) {} }

int handshake(void)
{
    pthread_t thread;
    int own[1] = {3};
    pthread_create(&thread, 0, choose, 0);
    chosen = 0;
    atomic_store(&go, 1);
    await();
    table[own[0]] = 1; // expect: safe
    return table[chosen]; // expect: undecided|warning|error
}

static int count, busy;
#define LOCK() while (__sync_lock_test_and_set(&busy, 1)) {}
#define UNLOCK() __sync_lock_release(&busy)

void add(void) { LOCK(); count++; UNLOCK(); }

int checked_under_an_earlier_lock(void)
{
    LOCK();
    if (count < 0 || count > 3)
        return 0;
    UNLOCK();
    LOCK();
    return table[count]; // expect: undecided|warning|error
}
