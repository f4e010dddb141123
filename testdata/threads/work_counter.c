/* Workers draw item numbers from a shared counter. */
#include "common.h"

enum { ITEMS = 1000 };
static int next_item, results[ITEMS];

static void *work(void *arg) {
    for (;;) {
        FIX(LOCK();)
        if (next_item >= ITEMS) {
            FIX(UNLOCK();)
            return arg;
        }
        results[next_item] = 1; /* BUG: thread-bounds */
        next_item++;
        FIX(UNLOCK();)
    }
}

int main(void) {
    pthread_t a, b;
    START(a, work, NULL);
    START(b, work, NULL);
    JOIN(a);
    JOIN(b);
}
