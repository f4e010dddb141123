/* Copies a range out of a shared status window. */
#include <stdint.h>
#include <string.h>

#define WINDOW 512u

static unsigned char window[WINDOW];

void window_publish(const unsigned char page[WINDOW])
{
    memcpy(window, page, WINDOW);
}

int window_sum(uint32_t start, uint32_t count, uint32_t *sum)
{
#ifdef FIXED
    if (start > WINDOW || count > WINDOW - start)
#else
    if (start + count > WINDOW)
#endif
        return -1;
    *sum = 0;
    for (uint32_t i = 0; i < count; i++)
        *sum += window[start + i]; /* BUG: bounds */
    return 0;
}

#ifdef DRIVER
int main(void)
{
    uint32_t sum;
    window_sum(16, 32, &sum);
    window_sum(256, UINT32_MAX - 200, &sum);
    return 0;
}
#endif
