/* What takes relations between values, each beside a twin that they must not prove. */
#include <stdlib.h>
#include <string.h>

int next(void);

void kept(void)
{
    char some[16], more[16];
    for (int i = 0, n = 0, m = 0; i < 16; i++) {
        if (next())
            some[n++] = 0;  // expect: safe
        if (next())
            more[m += 2] = 0;  // expect: undecided
    }
}

void in_fours(void)
{
    int cells[16];
    for (int *p = cells; p < cells + 16; p++)
        *p = 0;  // expect: safe
    for (int i = 0; i < 16; i += 4)
        cells[i + 3] = 0;  // expect: safe
    for (int i = 0; i < 16; i += 3)
        cells[i + 2] = 0;  // expect: undecided
}

void tile(int top, int left)
{
    float block[256], narrow[255];
    for (int row = top, at = 0; row < top + 16; row++)
        for (int column = left; column < left + 16; column++, at++) {
            block[at] = 1;  // expect: safe
            narrow[at] = 1;  // expect: undecided
        }
}

void pixels(int w, int h, int n)
{
    unsigned char *image = malloc(w * h * n);
    if (!image || n < 1)
        return;
    for (int y = 0; y < h; y++)
        for (int x = 0; x < w; x++)
            for (int k = 0; k < n; k++) {
                image[y * (w * n) + x * n + k] = 0;  // expect: safe
                image[y * (h * n) + x * n + k] = 0;  // expect: undecided
            }
}

void cursor(int w, int h)
{
    unsigned char *p = malloc(w * h * 3);
    for (int y = 0; p && y < h; y++)
        for (int x = 0; x < w; x++, p += 3) {
            p[2] = 0;  // expect: safe
            p[3] = 0;  // expect: undecided
        }
}

void may_wrap(size_t w, size_t h)
{
    char *image = malloc(w * h);
    for (size_t y = 0; image && y < h; y++)
        for (size_t x = 0; x < w; x++)
            image[y * w + x] = 0;  // expect: undecided
}

static void fill(int *cells, int w, int h)
{
    for (int y = 0; y < h; y++)
        for (int x = 0; x < w; x++)
            cells[y * w + x] = 0;  // expect: safe
}

static void fill_more(int *cells, int n)
{
    for (int i = 0; i < n; i++)
        cells[i] = 0;  // expect: undecided
}

void each_with_its_own_size(int n)
{
    int small[12], large[40], *square = malloc(n * n * sizeof *square);
    fill(small, 3, 4);
    fill(large, 8, 5);
    fill(square, n, n);
    fill_more(large, 40);
    fill_more(small, 13);
}

void no_remainder_of_nothing(unsigned x, unsigned n)
{
    char *p = malloc(n);
    unsigned at = n ? x % n : 0;
    p[at] = 0;  // expect: undecided
}

void not_found(const char *from, size_t n)
{
    char *copy = malloc(n);
    const char *comma = memchr(from, ',', n);
    size_t at = comma ? (size_t)(comma - from) : 0;
    copy[at] = 0;  // expect: undecided
}

struct box { long tag; char *held; };
static void provide(char **out, size_t n) { *out = malloc(n); }

void through_a_copy(unsigned n)
{
    char *made;
    provide(&made, (n & 15) + 4);
    struct box first = {0, made}, second;
    second = first;
    second.held[next() & 3] = 0;  // expect: safe
    second.held[next() & 7] = 0;  // expect: undecided
}

static void *rounded_up(int size)
{
    size = (size + 7) & ~7;
    return size ? malloc(size) : NULL;
}

void from_a_wrapper(unsigned char count)
{
    long *cells = rounded_up(count * sizeof *cells);
    for (int i = 0; cells && i < count; i++) {
        cells[i] = 0;  // expect: safe
        cells[i + 1] = 0;  // expect: undecided
    }
}
