#include <stdint.h>
#include <string.h>
#define MAX_TAPS 15

typedef struct {
    int16_t history[MAX_TAPS];
    uint8_t taps, next, filled;
} median_t;

void median_init(median_t *m, int taps)
{
    m->taps = (uint8_t)(taps < 1 ? 1 : taps > MAX_TAPS ? MAX_TAPS : taps);
    m->next = m->filled = 0;
}

static void insertion_sort(int16_t *v, int n)
{
    for (int i = 1; i < n; i++) {
        int16_t key = v[i];
        int j = i - 1;
        for (; j >= 0 && v[j] > key; j--)
            v[j + 1] = v[j];
        v[j + 1] = key;
    }
}

int16_t median_feed(median_t *m, int16_t sample)
{
    int16_t sorted[MAX_TAPS];
    m->history[m->next] = sample;
    m->next = (m->next + 1) % m->taps;
    if (m->filled < m->taps)
        m->filled++;
    memcpy(sorted, m->history, m->filled * sizeof sorted[0]);
    insertion_sort(sorted, m->filled);
    if (m->filled & 1)
        return sorted[m->filled / 2];
    return (int16_t)((sorted[m->filled / 2 - 1] + sorted[m->filled / 2]) / 2);
}
