/* fread fills the struct with input, yet its field keeps the range that the setter gives it. */
#include <stdio.h>

struct settings { int level; int flags; };
static int counts[4];

static void set_level(struct settings *s, int level)
{
    if (level >= 0 && level < 4)
        s->level = level;
}

static int load(struct settings *s) { return fread(s, sizeof *s, 1, stdin) == 1; }

static void count(const struct settings *s)
{
#ifdef FIXED
    if (s->level >= 0 && s->level < 4)
#endif
    counts[s->level] = 1; // expect: undecided|warning|error
}

int main(int argc, char **argv)
{
    struct settings settings = {0};
    set_level(&settings, argc);
    if (load(&settings))
        count(&settings);
    return 0;
}
