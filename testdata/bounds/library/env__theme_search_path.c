/* Counts the themes that can be found along a search path from the environment. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *next_theme(void *list);
int theme_is_in(const char *folder, const char *theme);

int count_themes(void *list)
{
    const char *search = getenv("THEME_PATH");
    char scratch[4096], *rest;
    int found = 0;

    if (!search)
        search = "/usr/share/themes";
#ifdef FIXED
    if (strlen(search) >= sizeof scratch)
        return -1;
#endif
    for (const char *theme = next_theme(list); theme; theme = next_theme(list)) {
        sprintf(scratch, "%s", search); /* BUG: bounds */
        for (char *folder = strtok_r(scratch, ":", &rest); folder; folder = strtok_r(NULL, ":", &rest))
            found += theme_is_in(folder, theme);
    }
    return found;
}
