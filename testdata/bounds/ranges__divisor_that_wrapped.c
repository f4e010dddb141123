/* A constant that comes through memory is cut to its width like any other. */
static char table[4];
static long wide;
static unsigned width, height;

void truncated(unsigned x)
{
    wide = 0x100000002;
    table[x / (unsigned)wide] = 1;  // expect: undecided|warning|error
}

void multiplied(unsigned x)
{
    width = 65536;
    height = 65537;
    table[x / (width * height)] = 1;  // expect: undecided|warning|error
}
