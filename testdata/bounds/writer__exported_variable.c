/* An exported variable is given a proved range, although a function without a body can name it. */
int level;
static int counts[4];
void load_settings(void);

static void set_level(int wanted)
{
    if (wanted >= 0 && wanted < 4)
        level = wanted;
}

int main(int argc, char **argv)
{
    set_level(argc);
    load_settings();
#ifdef FIXED
    if (level < 0 || level > 3) return 0;
#endif
    counts[level] = 1; // expect: undecided|warning|error
    return 0;
}
