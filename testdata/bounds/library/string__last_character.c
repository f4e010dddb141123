/* Says whether a caller's folder name needs a separator. */
#include <string.h>

int needs_separator(const char *folder)
{
    size_t length = strlen(folder);
#ifdef FIXED
    if (length == 0)
        return 0;
#endif
    return folder[length - 1] != '/'; /* BUG: bounds */
}
