/* Measures the pen travel of a binary plotter path. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    OP_UP,
    OP_DOWN,
    OP_STEP,
    OP_SPEED,
    OP_PEN
};

struct plot {
    long x, y, inked;
    int down, speed, pen;
    void (*warn)(const char *msg);
};

static int fail(struct plot *pl, const char *msg)
{
    if (pl->warn)
        pl->warn(msg);
    return -1;
}

static void step(struct plot *pl, int dx, int dy)
{
    pl->x += dx;
    pl->y += dy;
    if (pl->down)
        pl->inked += abs(dx) + abs(dy);
}

int plot_run(struct plot *pl, const uint8_t *p, const uint8_t *end)
{
    while (p < end) {
        switch (*p++) {
        case OP_UP:
            pl->down = 0;
            break;
        case OP_DOWN:
            pl->down = 1;
            break;
        case OP_STEP:
            if (end - p < 2)
                return fail(pl, "short step");
            step(pl, (int8_t)p[0], (int8_t)p[1]);
            p += 2;
            break;
        case OP_SPEED:
            if (p == end)
                return fail(pl, "short speed");
            pl->speed = *p++;
            break;
        case OP_PEN:
            if (pl->down)
                return fail(pl, "pen change while drawing");
#ifdef FIXED
            if (p == end)
                return fail(pl, "short pen change");
#endif
            pl->pen = *p++ & 7; /* BUG: bounds */
            break;
        default:
            return fail(pl, "unknown opcode");
        }
    }
    return 0;
}
