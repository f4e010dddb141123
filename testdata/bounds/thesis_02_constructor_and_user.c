/* After Program 2 of Török's thesis: a pointer and its size travel in a struct past unknown calls. */
#include <stdlib.h>

struct canvas { unsigned char *dots; unsigned count; };

void render(unsigned char *dots, unsigned count, unsigned seed);
unsigned noise(unsigned seed);

static struct canvas *canvas_new(unsigned count)
{
    struct canvas *canvas = malloc(sizeof *canvas);
    if (!canvas)
        return NULL;
    canvas->count = count; // expect: safe
    canvas->dots = malloc(count); // expect: safe
    if (canvas->dots)
        return canvas;
    free(canvas);
    return NULL;
}

static int speckle(struct canvas *canvas)
{
    if (canvas->count == 0) // expect: safe
        return 1;
    unsigned seed = 0;
    for (unsigned turn = 0; turn < canvas->count; turn++)
        seed += noise(turn);
    render(canvas->dots, canvas->count, seed);
    canvas->dots[canvas->count - 1] ^= 1; // expect: safe
    unsigned spot = noise(seed);
#ifdef FIXED
    if (spot < canvas->count)
#else
    if (spot <= canvas->count)
#endif
        canvas->dots[spot] = 255; // expect: warning "past the end" fixed: safe
    render(canvas->dots, canvas->count, 0);
    return 0;
}

int main(int argc, char **argv)
{
    struct canvas *canvas = canvas_new(argc);
    return canvas ? speckle(canvas) : 2;
}
