/* Returns a table name in double quotes, with any quote inside it doubled. */
#include <stdlib.h>
#include <string.h>

#define MAX_NAME 128

char *quote_identifier(const char *name)
{
    size_t len = strlen(name), n = 0;
    char *quoted;

    if (len > MAX_NAME)
        return NULL;
#ifdef FIXED
    quoted = malloc(2 * len + 3);
#else
    quoted = malloc(2 * len + 2);
#endif
    if (!quoted)
        return NULL;
    quoted[n++] = '"';
    for (size_t i = 0; i < len; i++) {
        if (name[i] == '"')
            quoted[n++] = '"';
        quoted[n++] = name[i];
    }
    quoted[n++] = '"';
    quoted[n] = '\0'; /* BUG: bounds */
    return quoted;
}

#ifdef DRIVER
int main(void)
{
    free(quote_identifier("order lines"));
    free(quote_identifier(""));
    return 0;
}
#endif
