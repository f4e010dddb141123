/* Reads a kiln firing schedule from a file. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_STEPS 10

struct source {
    FILE *fp;
    int eof;
};

struct schedule {
    unsigned steps, cone;
    unsigned degrees[MAX_STEPS];
};

static unsigned byte(struct source *s)
{
    int c = fgetc(s->fp);
    if (c == EOF) {
        s->eof = 1;
        return 0;
    }
    return (unsigned)c;
}

static unsigned word(struct source *s)
{
    unsigned hi = byte(s);
    return hi * 256 + byte(s);
}

static int ramp(struct source *s, struct schedule *k)
{
    unsigned n = byte(s);
#ifdef FIXED
    if (n > MAX_STEPS - k->steps)
#else
    if (n > MAX_STEPS)
#endif
        return -1;
    while (n--)
        k->degrees[k->steps++] = word(s); /* BUG: bounds */
    return 0;
}

int schedule_read(struct schedule *k, FILE *fp)
{
    struct source s = {fp, 0};
    k->steps = k->cone = 0;
    while (!s.eof) {
        switch (byte(&s)) {
        case 'C':
            k->cone = byte(&s);
            break;
        case 'R':
            if (ramp(&s, k))
                return -1;
            break;
        case '.':
            return 0;
        default:
            return -1;
        }
    }
    return -1;
}
