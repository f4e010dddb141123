/* A drawing in which at most one layer is highlighted; -1 stands for none. */
#include <stdlib.h>

#define LAYERS 64
struct drawing { int width, height, highlighted; int glow[LAYERS]; void *pixels; };

struct drawing *drawing_new(int width, int height)
{
    struct drawing *d = calloc(1, sizeof *d);

    if (d) {
        d->width = width;
        d->height = height;
        d->highlighted = -1;
    }
    return d;
}

void drawing_highlight(struct drawing *d, int layer)
{
    if (layer < 0 || layer >= LAYERS)
        return;
#ifdef FIXED
    if (d->highlighted >= 0)
#endif
        d->glow[d->highlighted] = 0; /* BUG: bounds */
    d->glow[layer] = 100;
    d->highlighted = layer;
}
