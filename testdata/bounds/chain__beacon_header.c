/* Encodes a status beacon and writes it to a file descriptor. */
#include <stdint.h>
#include <unistd.h>

struct beacon {
    uint32_t node;
    uint32_t sequence;
    uint32_t uptime;
};

#ifdef FIXED
#define BEACON_WIRE_SIZE 14
#else
#define BEACON_WIRE_SIZE 12
#endif

static uint8_t *put_u16(uint8_t *p, uint16_t v)
{
    for (int shift = 8; shift >= 0; shift -= 8)
        *p++ = (uint8_t)(v >> shift); /* BUG: bounds */
    return p;
}

static uint8_t *put_u32(uint8_t *p, uint32_t v)
{
    return put_u16(put_u16(p, v >> 16), v & 0xffff);
}

static size_t beacon_encode(uint8_t *out, const struct beacon *b)
{
    uint8_t *p = put_u16(out, 0xbeac);

    p = put_u32(p, b->node);
    p = put_u32(p, b->sequence);
    p = put_u32(p, b->uptime);
    return p - out;
}

int beacon_send(int fd, const struct beacon *b)
{
    uint8_t wire[BEACON_WIRE_SIZE];
    size_t len = beacon_encode(wire, b);

    return write(fd, wire, len) == (ssize_t)len ? 0 : -1; // expect: warning|error
}

#ifdef DRIVER
int main(void)
{
    struct beacon b = {7, 1, 3600};
    beacon_send(STDOUT_FILENO, &b);
    return 0;
}
#endif
