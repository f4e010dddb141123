/* Every slot of a long table is set before the start; one thread may then clear a slot. */
#include "common.h"

enum { SLOTS = 500 };
static int *slots[SLOTS];

static void *bump(void *arg) {
    unsigned at = (unsigned)getchar() % SLOTS;
    ++*slots[at]; /* BUG: thread-null-deref */
    return arg;
}

int main(void) {
    static int spare;
    pthread_t thread;
    for (int i = 0; i < SLOTS; i++)
        slots[i] = calloc(1, sizeof(int));
    START(thread, bump, NULL);
    slots[200] = SLIP(NULL) FIX(&spare);
    return JOIN(thread);
}
