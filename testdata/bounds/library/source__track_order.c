/* Loads a play order from a source that is either a stream or a block of memory. */
#include <stdio.h>

struct source { int in_memory; FILE *stream; const unsigned char *bytes; size_t at, size; };

static unsigned char next_byte(struct source *s)
{
    unsigned char value = 0;

    if (!s->in_memory) {
        if (fread(&value, 1, 1, s->stream) != 1)
            value = 0;
    } else if (s->at < s->size) {
        value = s->bytes[s->at++];
    }
    return value;
}

int order_checksum(struct source *s)
{
    int order[100], sum = 0;
    int steps = next_byte(s);

#ifdef FIXED
    if (steps > 100)
        return -1;
#endif
    for (int i = 0; i < steps; i++)
        order[i] = next_byte(s); /* BUG: bounds */
    while (steps > 0)
        sum = (sum * 3 + order[--steps]) & 0xffff;
    return sum;
}
