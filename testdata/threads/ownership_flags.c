/* A bit of a flags word, set from an option, says which side frees the message. */
#include "common.h"

enum { VERBOSE = 1, WORKER_OWNS = 4 };
struct order { unsigned flags; char *text; };

static void *work(void *arg) {
    struct order *order = arg;
    if (order->flags & WORKER_OWNS)
        free(order->text);
    return NULL;
}

int main(int argc, char **argv) {
    pthread_t thread;
    struct order order = {VERBOSE, strdup("text")};
    if (strcmp(argv[1], "give") == 0)
        order.flags |= WORKER_OWNS;
    START(thread, work, &order);
    JOIN(thread);
    if (strcmp(argv[1], SLIP("gift") FIX("give")) != 0)
        free(order.text); /* BUG: thread-double-free */
}
