/* An allocator that users may replace is taken to act as its default does. */
#include <stdlib.h>

static struct { void *(*take)(size_t); void (*give)(void *); } hooks = {malloc, free};
void set_hooks(void *(*take)(size_t), void (*give)(void *)) { hooks.take = take; hooks.give = give; }
static void *take(size_t size) { return hooks.take(size); }

void given_twice(void)
{
    void *block = hooks.take(1);
    hooks.give(block);
    hooks.give(block); /* BUG: double-free */
}

int two_mistakes_with_one_wrapper(int early)
{
    char *first = take(1); /* BUG: leak */
    char *second = take(2); /* BUG: leak */
    if (early)
        return -1;
    hooks.give(first);
    hooks.give(second);
    return 0;
}

int callers_choose(int *item, int is_last, void (*action)(void *)) { action(item); return is_last ? 0 : *item; }
void one_caller_frees(int *item) { callers_choose(item, 1, free); }
