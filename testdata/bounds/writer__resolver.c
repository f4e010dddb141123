/* The loader runs the resolver of an indirect function before main. */
static int lanes = 1;
static int sums[4];

static int plain(void) { return 0; }
static int (*choose(void))(void) { lanes = 4; return plain; }
static int add(void) __attribute__((ifunc("choose")));

int main(void)
{
    sums[lanes] = 1; // expect: undecided|warning|error
    return add();
}
