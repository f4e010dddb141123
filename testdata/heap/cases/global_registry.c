/* A global list that is given a node on the stack. What it holds at exit is no leak. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct hook { struct hook *next; int id; };
static struct hook *hooks;

static void with_hook(int id)
{
    struct hook temporary = { hooks, id };
    hooks = &temporary;
    if (id < 0) {
#ifdef FIXED
        hooks = temporary.next;
#endif
        return;
    }
    printf("%d\n", hooks->id);
    hooks = temporary.next;
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        struct hook *h = malloc(sizeof *h);
        if (!h)
            return 1;
        *h = (struct hook){ hooks, i };
        hooks = h;
        with_hook(atoi(argv[i]));
    }
    for (struct hook *h = hooks; h; h = h->next)
        printf("%d\n", h->id); /* BUG: dangling-stack */
    return 0;
}
