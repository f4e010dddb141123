/* A count, and not a null, says where the list ends; names are found again by their text. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct frame { struct frame *below; char name[16]; };
struct stack { struct frame *top; size_t depth; };

static struct frame *find(struct stack *s, const char *name)
{
    struct frame *f = s->top;
    while (f && strcmp(f->name, name) != 0)
        f = f->below;
    return f;
}

static void push(struct stack *s, const char *name)
{
    struct frame *f = malloc(sizeof *f);
    if (!f)
        abort();
    strcpy(f->name, name);
    f->below = s->top;
    s->top = f;
    s->depth++;
}

int main(int argc, char **argv)
{
    struct stack s = { 0 };
    push(&s, "outermost");
    for (int i = 1; i < argc; i++) {
        if (strlen(argv[i]) >= 16)
            continue;
        push(&s, argv[i]);
        puts(find(&s, argv[i])->name);
    }
    puts(find(&s, "outermost")->name);
#ifdef FIXED
    for (size_t n = 0; n < s.depth; n++) {
#else
    for (size_t n = 0; n <= s.depth; n++) {
#endif
        struct frame *f = s.top;
        s.top = f->below; /* BUG: null-deref */
        free(f);
    }
    return 0;
}
