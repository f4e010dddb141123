/* Splits a command line into a null-terminated vector of words. */
#include <stdlib.h>
#include <string.h>

char **split_command(char *line)
{
    size_t n = 0, slots = 4;
    char **words = malloc(slots * sizeof *words), *rest;

    if (!words)
        return NULL;
    for (char *w = strtok_r(line, " \t", &rest); w; w = strtok_r(NULL, " \t", &rest)) {
#ifdef FIXED
        if (n + 1 == slots) {
#else
        if (n == slots) {
#endif
            char **more = realloc(words, (slots += 4) * sizeof *words);

            if (!more) {
                free(words);
                return NULL;
            }
            words = more;
        }
        words[n++] = w;
    }
    words[n] = NULL; /* BUG: bounds */
    return words;
}

#ifdef DRIVER
int main(void)
{
    char line[] = "tar -czf out.tgz src";
    free(split_command(line));
    return 0;
}
#endif
