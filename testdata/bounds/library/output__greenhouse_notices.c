/* Switches greenhouse vents and reports the changes through a callback. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define VENTS 4

struct house {
    int open[VENTS];
    void (*notice)(void *user, const char *line);
    void *user;
};

static void notify(struct house *h, const char *fmt, ...)
{
    char line[64];
    va_list ap;
    va_start(ap, fmt);
#ifdef FIXED
    vsnprintf(line, sizeof line, fmt, ap);
#else
    vsprintf(line, fmt, ap); /* BUG: bounds */
#endif
    va_end(ap);
    if (h->notice)
        h->notice(h->user, line);
}

static int vent_number(const char *name)
{
    static const char *const names[VENTS] = {"north", "east", "south", "west"};
    for (int i = 0; i < VENTS; i++)
        if (strcmp(name, names[i]) == 0)
            return i;
    return -1;
}

int house_set_vent(struct house *h, const char *name, int percent)
{
    int v = vent_number(name);
    if (v < 0) {
        notify(h, "no vent is called '%s'", name);
        return -1;
    }
    if (percent < 0 || percent > 100) {
        notify(h, "bad opening %d", percent);
        return -1;
    }
    h->open[v] = percent;
    notify(h, "vent %d at %d%%", v, percent);
    return 0;
}
