/* The test holds again for large values, but the loop has ended long before. */
short table[1];

void fill(void)
{
    for (unsigned i = 0; -i < 19; i += 2)
        table[i] = 1; // expect: safe|undecided
}
