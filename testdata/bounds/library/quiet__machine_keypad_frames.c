/* Assembles the frames of an alarm keypad from a byte stream. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum phase {
    IDLE,
    ADDRESS,
    LENGTH,
    BODY,
    CHECK
};

struct keypad {
    enum phase phase;
    unsigned got, want, frames;
    uint8_t address[2], body[12], sum;
};

void keypad_reset(struct keypad *k)
{
    memset(k, 0, sizeof *k);
}

static void enter(struct keypad *k, enum phase phase)
{
    k->phase = phase;
    k->got = 0;
}

static void step(struct keypad *k, uint8_t b)
{
    switch (k->phase) {
    case IDLE:
        k->sum = 0;
        if (b == 2)
            enter(k, ADDRESS);
        return;
    case ADDRESS:
        k->address[k->got++] = b;
        if (k->got == 2)
            enter(k, LENGTH);
        break;
    case LENGTH:
        k->want = b;
        enter(k, b > sizeof k->body ? IDLE : b ? BODY : CHECK);
        break;
    case BODY:
        k->body[k->got++] = b;
        if (k->got == k->want)
            enter(k, CHECK);
        break;
    case CHECK:
        k->frames += b == k->sum;
        enter(k, IDLE);
        break;
    }
    k->sum ^= b;
}

unsigned keypad_feed(struct keypad *k, const uint8_t *data, size_t len)
{
    while (len--)
        step(k, *data++);
    return k->frames;
}
