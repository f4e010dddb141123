#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
    const char *from = argc > 2 ? argv[2] : getenv("PWD");
    if (argc < 2 || from == NULL)
        return 2;
    const char *to = argv[1];
    size_t common = 0, ups = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++)
        if (from[i] == '/')
            common = i + 1;
    for (const char *p = from + common; *p; p++)
        if (*p != '/' && (p[1] == '/' || p[1] == '\0'))
            ups++;
    size_t rest = strlen(to + common);
    char *rel = malloc(3 * ups + rest + 1), *w = rel;
    if (rel == NULL)
        return 1;
    for (size_t i = 0; i < ups; i++, w += 3)
        memcpy(w, "../", 3);
    memcpy(w, to + common, rest + 1);
    puts(*rel ? rel : ".");
    free(rel);
    return 0;
}
