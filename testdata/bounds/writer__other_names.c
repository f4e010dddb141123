/* Variables that are written under a second name, or through an address that was printed. */
#include <stdio.h>
#include <stdlib.h>

static char slots[4];
struct queue { int head, tail; } queue;
extern struct queue legacy_queue __attribute__((weak, alias("queue")));
static struct { int first, second; } pair = {1, 2};

static void advance(void) { queue.tail = (queue.tail + 1) & 3; }
static int last(void) { return slots[queue.tail]; } // expect: undecided|warning|error

static int through_text(void)
{
    char text[40];
    sprintf(text, "%p", (void *)&pair);
    ((int *)strtoull(text, NULL, 16))[1] = 4;
    return slots[pair.second]; // expect: undecided|warning|error
}

int main(void)
{
    advance();
    legacy_queue.tail = 4;
    return last() + through_text();
}
