/* The use is in a function too large to follow, and is found through its summary. */
#include "common.h"

struct image { int width; unsigned char pixels[64]; };

#define MIX(n) for (int a = 0; a < rounds; a++) for (int b = 0; b < a; b++) for (int c = 0; c < b; c++) sum += a * b ^ n;
#define MIX4 MIX(1) MIX(2) MIX(3) MIX(4)
#define MIX64 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4 MIX4

static int digest(const struct image *image) {
    int sum = 0, rounds = image->width; /* BUG: thread-use-after-free */
    MIX64
    return sum;
}

static void *work(void *image) { return (void *)(long)digest(image); }

int main(void) {
    pthread_t thread;
    struct image *image = calloc(1, sizeof *image);
    START(thread, work, image);
    FIX(JOIN(thread);)
    free(image);
}
