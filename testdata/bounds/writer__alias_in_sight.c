/* Trust covers what unseen code does, not an alias that the program makes itself. */
#include <unistd.h>

static char table[4];
int counters[2];
static int *current;
void log_event(void);

static void bump(void) { counters[0] = 4; }
static void bump_current(void) { *current = 4; }

int after_call(int *at)
{
    if (*at < 0 || *at > 3)
        return 0;
    bump();
    return table[*at]; // expect: undecided|warning|error
}

int after_indirect_write(int *at)
{
    if (*at < 0 || *at > 3)
        return 0;
    bump_current();
    return table[*at]; // expect: undecided|warning|error
}

int after_read(int *at, char *bytes)
{
    if (*at < 0 || *at > 3 || read(0, bytes, 4) != 4)
        return 0;
    return table[*at]; // expect: undecided|warning|error
}

int after_unseen_call(int *at)
{
    if (*at < 0 || *at > 3)
        return 0;
    log_event();
    return table[*at]; // expect: assumed
}

__attribute__((pure)) static int next(int *at) { return ++*at; }

int after_false_promise(void)
{
    int at = 3;
    return next(&at) ? table[at] : 0; // expect: undecided|warning|error
}

int all(int n)
{
    int first = n, second = n;
    current = &first;
    return after_call(counters) + after_indirect_write(&first) + after_read(&second, (char *)&second);
}
