/* Applies the stored calibration of a converter channel to a raw reading. */
#include <stdint.h>

#define CHANNELS 6

struct calibration { int16_t offset; uint16_t gain; };

static struct calibration table[CHANNELS];

void adc_calibrate(uint8_t channel, int16_t offset, uint16_t gain)
{
    if (channel < CHANNELS)
        table[channel] = (struct calibration){offset, gain};
}

int64_t adc_millivolts(uint8_t channel, uint16_t raw)
{
    const struct calibration *c = table + channel;

#ifdef FIXED
    if (channel >= CHANNELS || c->gain == 0)
#else
    if (c->gain == 0 || channel >= CHANNELS) /* BUG: bounds */
#endif
        return -1;
    return (int64_t)(raw + c->offset) * c->gain / 4096;
}

#ifdef DRIVER
int main(void)
{
    adc_calibrate(0, -3, 3300);
    adc_millivolts(0, 2048);
    adc_millivolts(6, 2048);
    return 0;
}
#endif
