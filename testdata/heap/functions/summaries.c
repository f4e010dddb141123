/* Callees that are too large to follow are known by what they do with their pointers. */
#include <stdlib.h>

struct item { int key; char *name; };
static volatile int work;
#define TEN(x) x x x x x x x x x x
#define MUCH_WORK TEN(TEN(work++; work++; work++;))
static struct item *last;
void complain(const char *format, ...) { work = *format; }

int weigh(struct item *item) { MUCH_WORK return item->key; }
int remember(struct item *item) { MUCH_WORK last = item; return item->key; }
struct item *same(struct item *item) { MUCH_WORK return item; }
void destroy(struct item *item) { if (!item) return; MUCH_WORK free(item->name); free(item); }
void release(struct item *item) { MUCH_WORK if (!--item->key) free(item); }
struct item *make(void) { struct item *item = calloc(1, sizeof *item); MUCH_WORK return item; }
struct item *make_listed(void) { MUCH_WORK return last = calloc(1, sizeof *last); }

struct item *make_or_die(void)
{
    struct item *item = calloc(1, sizeof *item);
    if (!item)
        abort();
    MUCH_WORK
    return item;
}

struct item *make_with_status(int *failed)
{
    struct item *item = calloc(1, sizeof *item);
    MUCH_WORK
    *failed = !item;
    return item;
}

int only_lent(void)
{
    struct item *item = calloc(1, sizeof *item); /* BUG: leak */
    return item ? weigh(item) : 0;
}

int kept(void)
{
    struct item *item = calloc(1, sizeof *item);
    return item ? remember(item) : 0;
}

struct item *handed_back(void)
{
    struct item *item = calloc(1, sizeof *item);
    return item ? same(item) : NULL;
}

void lent_with_what_it_holds(void)
{
    struct item item = {0, malloc(1)};
    weigh(&item);
}

void only_printed(void)
{
    char *text = calloc(1, 1); /* BUG: leak */
    if (text)
        complain("bad name %s", text);
}

void printed_too_late(char *text)
{
    free(text);
    complain("bad name %s", text); /* BUG: use-after-free */
}

int destroyed(struct item *item)
{
    destroy(item);
    return item->key; /* BUG: use-after-free */
}

int perhaps_destroyed(struct item *item) { release(item); return item->key; }

int made_and_dropped(void)
{
    struct item *item = make_or_die(); /* BUG: leak */
    return item->key;
}

struct item *made_and_not_tested(void)
{
    struct item *item = make();
    item->key = 1; /* BUG: null-deref */
    return item;
}

struct item *tested_by_its_status(void)
{
    int failed;
    struct item *item = make_with_status(&failed);
    if (!failed)
        item->key = 1;
    return item;
}

int made_and_listed(void) { return make_listed() != NULL; }

char *grown(void)
{
    char *text = NULL;
    MUCH_WORK
    while (work)
        if (!(text = realloc(text, work)))
            abort();
    return text;
}
int grown_and_dropped(void) { return grown() != NULL; } /* BUG: leak */

static void die(int status);
static void finish(int status) { MUCH_WORK if (work) die(2); exit(status); }
static void die(int status) { complain("failed"); finish(status); }

char *dies_without_saying_so(void)
{
    char *text = malloc(1);
    if (!text)
        die(1);
    *text = 0;
    return text;
}
void never_gets_null(void) { char *text = dies_without_saying_so(); *text = 1; free(text); }
