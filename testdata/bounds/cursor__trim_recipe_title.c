/* Returns a copy of a recipe title without its trailing blanks and punctuation. */
#include <stdlib.h>
#include <string.h>

static int is_filler(char c)
{
    return c == ' ' || c == '\t' || c == '.' || c == '!';
}

static void trim_end(char *text)
{
    char *end = text + strlen(text);

#ifdef FIXED
    while (end > text && is_filler(end[-1]))
#else
    while (is_filler(end[-1])) /* BUG: bounds */
#endif
        end--;
    *end = '\0';
}

char *title_tidy(const char *title)
{
    size_t size = strlen(title) + 1;
    char *copy;

    if (size == 1)
        return NULL;
    copy = malloc(size);
    if (!copy)
        return NULL;
    memcpy(copy, title, size);
    trim_end(copy);
    return copy;
}

#ifdef DRIVER
int main(void)
{
    free(title_tidy("Leek and potato soup!  "));
    free(title_tidy("..."));
    return 0;
}
#endif
