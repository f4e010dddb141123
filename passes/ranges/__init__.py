"""`ranges`: proves accesses from what holds on every path, with no inlining, no solver and no budget.

    static int pal[256][4];
    int red(const unsigned char *p) { return pal[*p][0]; }   // *p is in 0..255

`intervals` is one fixed point over the whole program, which gives each integer its least and greatest value.
`relations` adds, for one function at a time, how values depend on each other. `accesses` puts the two to use.
Everything is worked out twice at most: on trust for `assumed`, and without for `safe`.
"""
