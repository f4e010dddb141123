/* Parses chess clock settings such as "m90 #ff i30". */
#include <stdlib.h>
#include <string.h>

struct clock_spec {
    unsigned minutes, increment, colour;
};

static int hex(char c)
{
    if (c >= '0' && c <= '9')
        return c - '0';
    if (c >= 'a' && c <= 'f')
        return c - 'a' + 10;
    return -1;
}

static const char *decimal(const char *s, unsigned *v)
{
    *v = 0;
    while (*s >= '0' && *s <= '9')
        *v = *v * 10 + (unsigned)(*s++ - '0');
    return s;
}

static const char *colour(const char *s, unsigned *v)
{
    int hi = hex(s[0]);
#ifdef FIXED
    int lo = hi < 0 ? -1 : hex(s[1]);
#else
    int lo = hex(s[1]); /* BUG: bounds */
#endif
    if (hi < 0 || lo < 0)
        return NULL;
    *v = (unsigned)(hi * 16 + lo);
    return s + 2;
}

int clock_parse(const char *s, struct clock_spec *c)
{
    memset(c, 0, sizeof *c);
    while (s && *s) {
        char key = *s++;
        if (key == 'm')
            s = decimal(s, &c->minutes);
        else if (key == 'i')
            s = decimal(s, &c->increment);
        else if (key == '#')
            s = colour(s, &c->colour);
        else if (key != ' ')
            return -1;
    }
    return s ? 0 : -1;
}
