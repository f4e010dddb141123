/* Frames a payload for a serial link, escaping the bytes that have a meaning on the wire. */
#include <stdint.h>
#include <stdio.h>

enum { FLAG = 0x7e, ESCAPE = 0x7d };

int link_send(FILE *wire, const uint8_t *payload, size_t len)
{
    uint8_t frame[24], *w = frame;
    const uint8_t *last = frame + sizeof frame - 1; /* kept for the closing flag */

    *w++ = FLAG;
    for (; len > 0; len--, payload++) {
        int special = *payload == FLAG || *payload == ESCAPE;

#ifdef FIXED
        if (w + special >= last)
#else
        if (w >= last)
#endif
            return -1;
        if (special)
            *w++ = ESCAPE;
        *w++ = special ? *payload ^ 0x20 : *payload;
    }
    *w++ = FLAG; /* BUG: bounds */
    return fwrite(frame, w - frame, 1, wire) == 1 ? 0 : -1;
}

#ifdef DRIVER
int main(void)
{
    uint8_t payload[22] = {[21] = FLAG};
    link_send(stdout, payload, 10);
    link_send(stdout, payload, sizeof payload);
    return 0;
}
#endif
