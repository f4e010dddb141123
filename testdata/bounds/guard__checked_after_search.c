/* The test after the search shows that the search can run off the table of lengths. */
struct code { int limits[18]; short firsts[16]; int symbols; };

int first_code(const struct code *code, int bits)
{
    int length;
    for (length = 10;; length++)
        if (bits < code->limits[length])
            break;
#ifdef FIXED
    if (length >= 16)
#else
    if (length > 16)
#endif
        return -1;
    return code->firsts[length]; /* BUG: bounds */
}
