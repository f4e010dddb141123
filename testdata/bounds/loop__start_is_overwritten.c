/* A value that a loop starts with is gone once the loop has run. */
int mark(int rounds)
{
    static int marks[10];
    int slot = -1;
#ifdef FIXED
    rounds = 1;
#endif
    for (int round = 0; round < rounds; round++)
        slot = 7;
    return slot < 10 ? marks[slot]++ : 0; /* BUG: bounds */
}
