/* Hands out message buffers from a pool whose free list is a chain of indices. */
#include <stdint.h>

#define BUFFERS 6
#define NONE 0xff

static uint8_t next[BUFFERS] = {1, 2, 3, 4, 5, NONE};
static uint8_t message[BUFFERS];
static uint8_t free_head = 0, busy_head = NONE;

int mailbox_post(uint8_t byte)
{
    uint8_t slot = free_head;

    if (slot == NONE)
        return -1;
    free_head = next[slot];
    message[slot] = byte;
    next[slot] = busy_head;
    busy_head = slot;
    return 0;
}

unsigned mailbox_drain(void)
{
    unsigned sum = 0;

    while (busy_head != NONE) {
        uint8_t slot = busy_head;

        sum += message[slot];
        busy_head = next[slot];
        next[slot] = free_head;
        free_head = slot;
    }
    return sum;
}

#ifdef DRIVER
int main(void)
{
    for (int round = 0; round < 10; round++) {
        for (int i = 0; i < round; i++)
            mailbox_post(i);
        mailbox_drain();
    }
    return 0;
}
#endif
