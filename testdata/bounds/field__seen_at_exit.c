/* A writer that exits halfway leaves its fields to the handlers and destructors. */
#include <stdlib.h>

struct secret { char *bytes; int size; };
struct journal { char *text; int size; };
static struct secret *secret;
static struct journal *journal;

static void wipe(void)
{
    for (int i = 0; i < secret->size; i++)
        secret->bytes[i] = 0;  // expect: undecided|warning
}

__attribute__((destructor)) static void blank(void)
{
    for (int i = 0; journal && i < journal->size; i++)
        journal->text[i] = ' ';  // expect: undecided|warning
}

static void give_up(void) { exit(1); }

void start(int size)
{
    if (size < 1 || size > 99 || !(secret = calloc(1, sizeof *secret)) || !(journal = calloc(1, sizeof *journal)))
        abort();
    secret->bytes = malloc(size);
    secret->size = size;
    journal->text = malloc(size);
    journal->size = size;
    atexit(wipe);
}

void renew(int size, int refused)
{
    secret->size = size;
    if (refused)
        give_up();
    secret->bytes = malloc(size);
    journal->size = size;
    if (size > 99)
        give_up();
    journal->text = malloc(size);
}
