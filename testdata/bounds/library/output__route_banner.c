/* Writes the list of stops for a bus destination sign. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define SEP " - "
#define SEP_LEN (sizeof SEP - 1)

struct stop {
    const char *name;
    int request_only, closed;
};

static size_t stop_length(const struct stop *s)
{
    return strlen(s->name) + (s->request_only ? 1 : 0);
}

static char *put_stop(char *w, const struct stop *s)
{
    for (const char *p = s->name; *p; p++)
        *w++ = (char)toupper((unsigned char)*p);
    if (s->request_only)
        *w++ = '*';
    return w;
}

int banner_write(char *out, size_t size, const struct stop *stops, size_t count)
{
    char *w = out;
    int shown = 0;
    if (size == 0)
        return -1;
    for (size_t i = 0; i < count; i++) {
        size_t need;
        if (stops[i].closed)
            continue;
        need = stop_length(&stops[i]) + (shown ? SEP_LEN : 0);
#ifdef FIXED
        if (need + 1 > size - (size_t)(w - out))
#else
        if (need > size - (size_t)(w - out))
#endif
            break;
        if (shown++) {
            memcpy(w, SEP, SEP_LEN);
            w += SEP_LEN;
        }
        w = put_stop(w, &stops[i]);
    }
    *w = '\0'; /* BUG: bounds */
    return shown;
}
