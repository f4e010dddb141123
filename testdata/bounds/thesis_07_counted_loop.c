/* After Program 7 of Török's thesis: a counted loop that also sums its counter. */

int clear_given(int *scores)
{
    int weight = 0;
    for (int at = 0; at < 64; at++, weight += at)
        scores[at] = 0; // expect: undecided "size unknown"
    return weight;
}

int scores[64];

int clear_own(void)
{
    int weight = 0;
#ifdef FIXED
    for (int at = 0; at < 64; at++, weight += at)
#else
    for (int at = 0; at <= 64; at++, weight += at)
#endif
        scores[at] = 0; // expect: error "at = 64" fixed: safe
    return weight;
}
