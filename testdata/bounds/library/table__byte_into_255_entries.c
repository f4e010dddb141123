/* Sums the weights of a caller's bytes; the table stops one entry short of every byte value. */
#include <stddef.h>

#ifdef FIXED
#define ENTRIES 256
#else
#define ENTRIES 255
#endif

static const unsigned char weight[ENTRIES] = {['a'] = 1, ['e'] = 1, ['q'] = 10, ['z'] = 10};

unsigned word_score(const unsigned char *word, size_t size)
{
    unsigned score = 0;

    for (size_t i = 0; i < size; i++)
        score += weight[word[i]]; /* BUG: bounds */
    return score;
}
