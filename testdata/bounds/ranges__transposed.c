/* A row-major matrix, indexed with its row and column the wrong way round. */
#include <stdlib.h>

int *blank(int w, int h)
{
    int *cells = malloc(w * h * sizeof *cells);
    if (!cells)
        return NULL;
    for (int y = 0; y < h; y++)
        for (int x = 0; x < w; x++)
#ifdef FIXED
            cells[y * w + x] = 0;  // fixed: safe
#else
            cells[x * w + y] = 0;  // expect: warning
#endif
    return cells;
}

float *by_columns(unsigned short w, unsigned short h)
{
    float *cells = calloc((size_t)w * h, sizeof *cells);
    for (size_t y = 0; cells && y < h; y++)
        for (size_t x = 0; x < w; x++)
            cells[x * h + y] = 1;  // expect: safe
    return cells;
}
