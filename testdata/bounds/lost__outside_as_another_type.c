/* What comes from outside is only as large as what it comes as. */
#include <stdlib.h>

struct pair { long first, second; };
struct entry { char tag; long number; };

static long of_member(struct pair *p) { return p->second; } // expect: undecided|warning|error
long from_entry(struct entry *e) { return of_member((struct pair *)&e->number); }

static long of_argument(struct pair *p) { return p->second; } // expect: undecided|warning|error
static long of_variable(long *p) { return *p; } // expect: undecided|warning|error
static int initial(const char *text) { return *text; } // expect: assumed|safe

int main(int argc, char **argv)
{
    return of_argument((struct pair *)argv[0]) + of_variable((long *)getenv("KEY")) + initial(argv[0]);
}
