/* A pointer keeps its member's bounds through a loop, a choice and a constant. */
#include <string.h>

struct record { char first[4], second[4], notes[16]; int end; };

void set_in_the_loop(int n)
{
    struct record r;
    char *p = 0;
    for (int i = 0; i < n; i++) {
        if (p)
            p[4] = 0; // expect: undecided|warning|error
        p = r.first;
    }
}

void moved_to_a_smaller(int n, int at)
{
    struct record r;
    char *p = r.notes;
    for (int i = 0; i < n; i++) {
        p[at & 7] = 0; // expect: undecided|warning|error
        p = r.first;
    }
}

void before_either(int which)
{
    struct record r;
    char *p = which ? r.second : r.notes;
    p[-1] = 0; // expect: undecided|warning|error
}

static const struct record unterminated = {"abcd", "e"};
int measured(void) { return strlen(unterminated.first); } // expect: undecided|warning|error
