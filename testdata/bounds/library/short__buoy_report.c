/* Decodes the reports sent by a weather buoy. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define BE16(p) ((unsigned)(p)[0] << 8 | (p)[1])

enum {
    REC_WIND = 1,
    REC_WAVE,
    REC_FIX
};

struct buoy {
    unsigned wind, gust, wave, lat, lon, sats;
};

static int record(struct buoy *b, int kind, const uint8_t *p, size_t left)
{
    switch (kind) {
    case REC_WIND:
        if (left < 4)
            return -1;
        b->wind = BE16(p);
        b->gust = BE16(p + 2);
        return 4;
    case REC_WAVE:
        if (left < 2)
            return -1;
        b->wave = BE16(p);
        return 2;
    case REC_FIX:
#ifdef FIXED
        if (left < 5)
#else
        if (left < 4)
#endif
            return -1;
        b->lat = BE16(p);
        b->lon = BE16(p + 2);
        b->sats = p[4]; /* BUG: bounds */
        return 5;
    }
    return -1;
}

int buoy_decode(struct buoy *b, const void *data, size_t size)
{
    const uint8_t *p = data;
    memset(b, 0, sizeof *b);
    while (size > 0) {
        int used = record(b, p[0], p + 1, size - 1);
        if (used < 0)
            return -1;
        p += used + 1;
        size -= (size_t)used + 1;
    }
    return 0;
}
