/* A store through a weak alias is not seen as a store to the variable, whose range is proved. */
int real_depth;
extern int depth __attribute__((weak, alias("real_depth")));
static int stack[4];

static void reset(void) { real_depth = 0; }

static void push(int value)
{
    stack[real_depth] = value; // expect: undecided|warning|error
}

int main(void)
{
    reset();
#ifdef FIXED
    depth = 3;
#else
    depth = 4;
#endif
    push(1);
    return 0;
}
