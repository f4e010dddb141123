/* A counter that only an atomic add moves is proved to stay in range. */
static int used;
static const char *names[4];

static void reset(void) { used = 0; }

static void add(const char *name)
{
#ifdef FIXED
    if (used < 0 || used >= 4) return;
#endif
    names[used] = name; // expect: undecided|warning|error
    __sync_fetch_and_add(&used, 1);
}

int main(int argc, char **argv)
{
    reset();
    for (int i = 0; i < argc; i++)
        add(argv[i]);
    return 0;
}
