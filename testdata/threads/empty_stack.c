/* Two threads pop the last item. */
#include "common.h"

struct stack { size_t top; int items[8]; };

static int pop(struct stack *stack) {
    int item = -1;
    FIX(LOCK();)
    if (stack->top > 0)
        item = stack->items[--stack->top]; /* BUG: thread-bounds */
    FIX(UNLOCK();)
    return item;
}

static void *work(void *stack) { return (void *)(long)pop(stack); }

int main(void) {
    pthread_t thread;
    struct stack *stack = calloc(1, sizeof *stack);
    stack->items[stack->top++] = 5;
    START(thread, work, stack);
    pop(stack);
    return JOIN(thread);
}
