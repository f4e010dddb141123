/* Prints the processor mask described by a range in the environment. */
#ifdef DRIVER
#define main app_main
#endif
#include <stdio.h>
#include <stdlib.h>

#define MAX_CPUS 16

int main(void)
{
    const char *spec = getenv("WORKER_CPUS");
    char pinned[MAX_CPUS] = {0};
    unsigned long first, last;
    char *rest;

    if (!spec)
        return 0;
    first = last = strtoul(spec, &rest, 10);
    if (*rest == '-')
        last = strtoul(rest + 1, &rest, 10);
    if (*rest || first >= MAX_CPUS || last < first)
        return 2;
#ifdef FIXED
    if (last >= MAX_CPUS)
        last = MAX_CPUS - 1;
#endif
    for (unsigned long cpu = first; cpu <= last; cpu++)
        pinned[cpu] = 1; /* BUG: bounds */
    for (int cpu = 0; cpu < MAX_CPUS; cpu++)
        putchar(pinned[cpu] ? 'x' : '.');
    putchar('\n');
    return 0;
}

#ifdef DRIVER
#undef main
int main(void)
{
    setenv("WORKER_CPUS", "8-23", 1);
    app_main();
    return 0;
}
#endif
