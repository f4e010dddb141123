/* The address of a global struct's first field is the struct's, so sscanf is not seen to write the field. */
#include <stdio.h>

static struct options { int level; int quiet; } options;
static int counts[4];

static void set_level(int level)
{
    if (level >= 0 && level < 4)
        options.level = level;
}

static void parse(const char *text) { sscanf(text, "%d", &options.level); }

static void count(void)
{
#ifdef FIXED
    if (options.level >= 0 && options.level < 4)
#endif
    counts[options.level] = 1; // expect: undecided|warning|error
}

int main(int argc, char **argv)
{
    set_level(1);
    if (argc > 1)
        parse(argv[1]);
    count();
    return 0;
}
