#include <stdio.h>
#include <string.h>

enum { W = 10, H = 16 };
static const unsigned short shapes[] = { 0x000f, 0x0033, 0x0027, 0x0036, 0x0063, 0x0017, 0x0047 };
static char well[H][W];

static int fits(unsigned s, int x, int y)
{
    for (int b = 0; b < 16; b++)
        if (s >> b & 1) {
            int r = y + b / 4, c = x + b % 4;
            if (r >= H || c < 0 || c >= W || well[r][c])
                return 0;
        }
    return 1;
}

int main(void)
{
    unsigned kind;
    int x, lines = 0;
    while (lines < 999 && scanf("%3u %3d", &kind, &x) == 2) {
        unsigned s = shapes[kind % 7];
        int y = 0;
        if (!fits(s, x, y))
            continue;
        while (fits(s, x, y + 1))
            y++;
        for (int b = 0; b < 16; b++)
            if (s >> b & 1)
                well[y + b / 4][x + b % 4] = 1;
        for (y = H - 1; y >= 0; y--)
            while (!memchr(well[y], 0, W)) {
                memmove(well + 1, well, y * sizeof well[0]);
                memset(well[0], 0, W);
                lines++;
            }
    }
    printf("%d lines\n", lines);
    return 0;
}
