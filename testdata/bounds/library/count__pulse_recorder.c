/* Records the pulse widths of an infrared remote control. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct pulses {
    uint16_t *width;
    size_t used, room;
};

static void *(*mem_realloc)(void *, size_t) = realloc;

void pulses_set_allocator(void *(*fn)(void *, size_t))
{
    mem_realloc = fn ? fn : realloc;
}

static int make_room(struct pulses *p, size_t extra)
{
    size_t room;
    uint16_t *w;
    if (extra <= p->room - p->used)
        return 0;
    room = p->room ? p->room * 2 : 16;
#ifdef FIXED
    if (room < p->used + extra)
        room = p->used + extra;
#endif
    w = mem_realloc(p->width, room * sizeof *w);
    if (!w)
        return -1;
    p->width = w;
    p->room = room;
    return 0;
}

int pulses_mark(struct pulses *p, uint16_t width)
{
    if (make_room(p, 1))
        return -1;
    p->width[p->used++] = width;
    return 0;
}

int pulses_burst(struct pulses *p, const uint8_t *ticks, size_t n)
{
    if (n > 4096 || make_room(p, n))
        return -1;
    for (size_t i = 0; i < n; i++)
        p->width[p->used++] = (uint16_t)(ticks[i] * 26); /* BUG: bounds */
    return 0;
}

unsigned long pulses_duration(const struct pulses *p)
{
    unsigned long sum = 0;
    for (size_t i = 0; i < p->used; i++)
        sum += p->width[i];
    return sum;
}
