/* The sides agree on who frees through a state, one case of which is wrong. */
#include "common.h"

enum state { QUEUED, RUNNING, DONE, CANCELLED };
struct task { enum state state; char *buffer; };

static void *run(void *arg) {
    struct task *task = arg;
    LOCK();
    int cancelled = task->state == CANCELLED;
    if (!cancelled)
        task->state = RUNNING;
    UNLOCK();
    if (cancelled)
        return NULL;
    snprintf(task->buffer, 16, "%d", 42); /* BUG: thread-use-after-free */
    LOCK();
    task->state = DONE;
    UNLOCK();
    return NULL;
}

int main(void) {
    pthread_t thread;
    struct task task = {QUEUED, malloc(16)};
    START(thread, run, &task);
    LOCK();
    switch (task.state) {
    SLIP(case RUNNING:)
    case QUEUED:
        task.state = CANCELLED; /* falls through */
    case DONE:
        free(task.buffer);
    default:
        break;
    }
    UNLOCK();
    return JOIN(thread);
}
