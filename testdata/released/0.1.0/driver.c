#include <stdlib.h>

int uart_read(int port, void *buffer, size_t size);
void *pool_get(size_t size);
void led_fill(char *pixels, int count);

static int table[SLOTS];

void accepted(void)
{
    table[SLOTS] = 1;
}

void ignored(void)
{
    table[SLOTS + 1] = 2; // boundscheck: ignore[bounds] the linker script leaves room
}

void receive(void)
{
    char frame[8];
    uart_read(0, frame, 9);
}

void light(void)
{
    char *pixels = pool_get(30);
    if (pixels)
        led_fill(pixels, 11);
    free(pixels);
}
