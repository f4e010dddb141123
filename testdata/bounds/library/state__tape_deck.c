/* Plays back a caller's tape of samples with seeking. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    FROM_START,
    FROM_HERE,
    FROM_END
};

struct tape {
    const uint8_t *samples;
    long length, head;
    int reverse;
};

void tape_mount(struct tape *t, const uint8_t *samples, long length)
{
    t->samples = samples;
    t->length = length;
    t->head = 0;
    t->reverse = 0;
}

long tape_seek(struct tape *t, int offset, int whence)
{
    long to = offset;
    if (whence == FROM_HERE)
        to += t->head;
    else if (whence == FROM_END)
        to += t->length;
    if (to < 0)
        to = 0;
    if (to > t->length)
        to = t->length;
    return t->head = to;
}

void tape_direction(struct tape *t, int reverse)
{
    t->reverse = reverse != 0;
}

static int play_forward(struct tape *t)
{
    if (t->head >= t->length)
        return -1;
    return t->samples[t->head++];
}

static int play_backward(struct tape *t)
{
    if (t->head <= 0)
        return -1;
#ifdef FIXED
    return t->samples[--t->head];
#else
    return t->samples[t->head--]; /* BUG: bounds */
#endif
}

int tape_play(struct tape *t)
{
    return t->reverse ? play_backward(t) : play_forward(t);
}
