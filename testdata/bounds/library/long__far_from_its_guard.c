/* Reads a lamp's settings. Many loops and branches lie between a field's test and its use. */
#include <stdio.h>

struct lamp {
    unsigned char curve, ramp[64], flags[24];
    int gain;
};

void note(const char *what, int value);

#define OPTION(n)                          \
    if (header[n] & 1)                     \
        note("option " #n, header[n]);     \
    for (int i = 0; i < 24; i++)           \
        if (header[n] >> (i & 7) & 1)      \
            lamp->flags[i] ^= n;

int lamp_read(struct lamp *lamp, FILE *file)
{
    static const int gains[] = {10, 40, 90};
    unsigned char header[16];
    if (fread(header, 1, sizeof header, file) != sizeof header)
        return -1;
    lamp->curve = header[0];
#ifdef FIXED
    if (lamp->curve >= 3)
#else
    if (lamp->curve > 3)
#endif
        lamp->curve = 0;
    OPTION(1) OPTION(2) OPTION(3) OPTION(4) OPTION(5) OPTION(6) OPTION(7)
    OPTION(8) OPTION(9) OPTION(10) OPTION(11) OPTION(12) OPTION(13) OPTION(14)
    lamp->gain = gains[lamp->curve]; /* BUG: bounds */
    return 0;
}
