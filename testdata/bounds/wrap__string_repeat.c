/* Implements the string repetition operator of a scripting language. */
#include <stdlib.h>
#include <string.h>

#define MAX_STRING (1u << 20)

char *string_repeat(const char *piece, size_t times)
{
    size_t len = strlen(piece);
    char *result, *p;

    if (len == 0)
        times = 0;
#ifdef FIXED
    if (len && times > MAX_STRING / len)
#else
    if (len * times > MAX_STRING)
#endif
        return NULL;
    p = result = calloc(len * times + 1, 1);
    if (!result)
        return NULL;
    for (; times > 0; times--, p += len)
        memcpy(p, piece, len); /* BUG: bounds */
    return result;
}

#ifdef DRIVER
int main(void)
{
    free(string_repeat("ab", 3));
    free(string_repeat("abcd", ((size_t)1 << 62) + 2));
    return 0;
}
#endif
