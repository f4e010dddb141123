/* Tests of a span or a count that stop one short of the access. */
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#ifdef FIXED
#define SPARE 1
#else
#define SPARE 0
#endif

struct rule { int depth, id; };
struct rules { struct rule *list; unsigned count; };

int leaves(const struct rules *rules)
{
    int found = 0;
    for (unsigned i = 0; i + SPARE < rules->count; i++)
        found += rules->list[i + 1].depth <= rules->list[i].depth; // expect: warning "'count' is taken for the length of 'list'"
    return found;
}

size_t digits_before_unit(const char *at, const char *end)
{
    const char *start = at;
    while (at < end && *at >= '0' && *at <= '9')
        at++;
    if (SPARE && at >= end)
        return 0;
    return *at == 'k' ? at - start : 0; // expect: warning "the last test for the end"
}

static char host[40];

void add_suffix(const char *suffix)
{
    strncat(host, suffix, sizeof host - strlen(host) - SPARE); // expect: warning
}
