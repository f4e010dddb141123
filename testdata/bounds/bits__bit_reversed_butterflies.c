/* Runs a Walsh transform over samples loaded in bit-reversed order. */
#include <stdint.h>

#define LOG_N 4
#define N (1 << LOG_N)

int32_t walsh_coefficient(const int16_t *samples, unsigned which)
{
    int32_t x[N];

    for (unsigned i = 0; i < N; i++) {
        unsigned r = 0;

        for (int b = 0; b < LOG_N; b++)
            r = r << 1 | (i >> b & 1);
        x[r] = samples[i];
    }
    for (unsigned span = N / 2; span; span >>= 1)
        for (unsigned i = 0; i < N; i++)
            if (!(i & span)) {
                int32_t a = x[i], b = x[i + span];

                x[i] = a + b;
                x[i ^ span] = a - b;
            }
    which %= N;
    return x[which ^ which >> 1];
}

#ifdef DRIVER
int main(void)
{
    int16_t samples[N] = {1, -5, 32767};
    for (unsigned which = 0; which < 40; which++)
        walsh_coefficient(samples, which);
    return 0;
}
#endif
