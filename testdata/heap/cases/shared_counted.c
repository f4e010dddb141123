/* Records with a count of their holders, released through a callback. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct font { int users; };
struct label { struct label *next; struct font *font; };

static void release(struct label *l)
{
    if (--l->font->users == 0) /* BUG: use-after-free */
        free(l->font);
    free(l);
}

static void for_each(struct label *l, void (*visit)(struct label *))
{
    for (struct label *next; l; l = next) {
        next = l->next;
        visit(l);
    }
}

int main(void)
{
    struct label *labels = NULL;
    while (getchar() != EOF) {
        struct label *l = malloc(sizeof *l);
        if (!l)
            exit(1);
        if (labels && getchar() == '"') {
            l->font = labels->font;
#ifdef FIXED
            l->font->users++;
#endif
        } else {
            if (!(l->font = malloc(sizeof *l->font)))
                exit(1);
            l->font->users = 1;
        }
        l->next = labels;
        labels = l;
    }
    for_each(labels, release);
    return 0;
}
