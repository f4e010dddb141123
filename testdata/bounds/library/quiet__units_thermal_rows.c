/* Smooths a thermal camera image whose rows may be padded. */
#include <stdint.h>
#include <stdlib.h>

struct frame {
    uint8_t *pixels;
    size_t width, height, stride;
};

int frame_wrap(struct frame *f, uint8_t *pixels, size_t size, size_t width, size_t height, size_t stride)
{
    if (width == 0 || height == 0 || stride < width || size < width)
        return -1;
    if (height - 1 > (size - width) / stride)
        return -1;
    f->pixels = pixels;
    f->width = width;
    f->height = height;
    f->stride = stride;
    return 0;
}

static void blend_row(uint8_t *row, const uint8_t *above, const uint8_t *below, size_t width)
{
    for (size_t x = 0; x < width; x++)
        row[x] = (uint8_t)((above[x] + 2 * row[x] + below[x]) / 4);
}

void frame_smooth(struct frame *f)
{
    for (size_t y = 1; y + 1 < f->height; y++) {
        uint8_t *row = f->pixels + y * f->stride;
        blend_row(row, row - f->stride, row + f->stride, f->width);
    }
}

int frame_hottest(const struct frame *f)
{
    int best = 0;
    for (size_t y = 0; y < f->height; y++) {
        const uint8_t *row = f->pixels + y * f->stride;
        for (size_t x = 0; x < f->width; x++)
            if (row[x] > best)
                best = row[x];
    }
    return best;
}
