/* Each thread is told its lane through the address of the loop's counter. */
#include "common.h"

enum { LANES = 8 };
static int totals[LANES], lanes[LANES];

static void *work(void *arg) {
    totals[*(int *)arg]++; /* BUG: thread-bounds */
    return NULL;
}

int main(void) {
    pthread_t threads[LANES];
    int lane;
    for (lane = 0; lane < LANES; lane++) {
        lanes[lane] = lane;
        START(threads[lane], work, SLIP(&lane) FIX(&lanes[lane]));
    }
    for (int i = 0; i < LANES; i++)
        JOIN(threads[i]);
}
