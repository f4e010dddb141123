/* Counts the columns that a menu label takes; a tilde marks the next letter as the hot key. */
#include <stddef.h>

size_t label_columns(const char *label, char *hot_key)
{
    size_t columns = 0;

    while (*label) { /* BUG: bounds */
        if (*label == '~') {
            label++;
#ifdef FIXED
            if (!*label)
                break;
#endif
            *hot_key = *label;
        }
        label++;
        columns++;
    }
    return columns;
}
