/* An array of strings that grows with realloc. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    char **words = NULL;
    size_t count = 0;
    for (int i = 1; i < argc; i++) {
        char **larger = realloc(words, (count + 1) * sizeof *words);
        if (!larger)
            break;
        words = larger;
        if (count && argv[i][0] == '=')
#ifdef FIXED
            words[count] = NULL;
#else
            words[count] = words[count - 1];
#endif
        else
            words[count] = strdup(argv[i]);
        count++;
    }
    for (size_t i = 0; i < count; i++)
        free(words[i]); /* BUG: double-free */
    free(words);
    return 0;
}
