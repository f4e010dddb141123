/* Collects the points of a pen stroke in an array that grows by half each time. */
#include <stdlib.h>

#define MAX_POINTS 100000

struct point {
    short x, y;
};

struct stroke {
    struct point *points;
    size_t used, room;
};

int stroke_begin(struct stroke *s, size_t expected)
{
    if (expected == 0 || expected > MAX_POINTS)
        expected = 32;
    s->points = malloc(expected * sizeof *s->points);
    s->used = 0;
    s->room = s->points ? expected : 0;
    return s->points ? 0 : -1;
}

int stroke_extend(struct stroke *s, struct point p)
{
    if (s->used >= MAX_POINTS)
        return -1;
    if (s->used == s->room) {
#ifdef FIXED
        size_t room = s->room + s->room / 2 + 1;
#else
        size_t room = s->room + s->room / 2;
#endif
        struct point *points = realloc(s->points, room * sizeof *points);

        if (!points)
            return -1;
        s->points = points;
        s->room = room;
    }
    s->points[s->used++] = p; /* BUG: bounds */
    return 0;
}

#ifdef DRIVER
int main(void)
{
    struct stroke s;
    if (stroke_begin(&s, 1))
        return 2;
    for (short i = 0; i < 5; i++)
        stroke_extend(&s, (struct point){i, i});
    free(s.points);
    return 0;
}
#endif
