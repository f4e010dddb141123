/* What a report may rest on when the values come from a caller that is not in view. */
#include <stdio.h>
#include <stdlib.h>

struct config { int count, used, verbose, kind, users; char *name; struct config *next; };
int unseen(int);

int parameter_is_the_callers_contract(struct config *c) { return c->next->count; }

int tested_and_used_anyway(struct config *c)
{
    if (!c)
        puts("none");
    return c->count; /* BUG: null-deref */
}

int error_path_forgets(struct config *c)
{
    char *buffer = malloc(8); /* BUG: leak */
    if (!buffer)
        return -1;
    if (c->verbose)
        puts("starting");
    if (unseen(c->count) < 0)
        return -1;
    free(buffer);
    return 0;
}

void same_test_twice(struct config *c)
{
    char *p = NULL;
    if (c->count & 4)
        p = malloc(1);
    puts("between");
    if (c->count & 4)
        free(p);
}

void fields_may_be_tied(struct config *c)
{
    char *p = NULL;
    if (c->count)
        p = malloc(1);
    if (c->used)
        free(p);
}

int loop_may_be_promised_to_run(struct config *list)
{
    struct config *last = NULL;
    for (; list; list = list->next)
        last = list;
    return last->count;
}

int cases_may_be_all_there_are(struct config *c)
{
    const char *word = NULL;
    switch (c->kind) {
    case 0: word = "zero"; break;
    case 1: word = "one"; break;
    }
    return word[0];
}

static int count_or_zero(struct config *c) { return c ? c->count : 0; }
int callee_is_merely_careful(struct config *c) { return count_or_zero(c) + c->used; }

static char *name_if_valid(struct config *c)
{
    if (c->count < 0 || c->used < 0)
        return NULL;
    return c->name;
}
int callee_may_never_fail_here(struct config *c) { return *name_if_valid(c); }

static void release(struct config *c)
{
    if (--c->users == 0)
        free(c);
}
int others_may_hold_it(struct config *c) { release(c); return c->count; }

static void destroy(struct config *c)
{
    if (!c)
        return;
    free(c->name);
    free(c);
}
int destroyed_and_used(struct config *c)
{
    destroy(c);
    return c->count; /* BUG: use-after-free */
}

void freed_before_the_step(struct config *list)
{
    for (; list; list = list->next) /* BUG: use-after-free */
        free(list);
}

void order_of_three_inputs(void)
{
    int a = getchar(), b = getchar(), c = getchar();
    char *p = malloc(1);
    if (a < b && b < c && c < a)
        free(p);
    free(p);
}

void input_decides_twice(void)
{
    char *p = malloc(1);
    int a = getchar(), b = getchar();
    if (a == 'x')
        free(p);
    if (b == 'y' || a != 'x')
        free(p); /* BUG: double-free */
}
