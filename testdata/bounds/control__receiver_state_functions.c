/* Receives length-prefixed packets with one function for each state. */
#include <stdint.h>

static void want_sync(uint8_t byte);
static void want_length(uint8_t byte);
static void want_body(uint8_t byte);

static void (*state)(uint8_t) = want_sync;
static uint8_t body[10], expected, received;
static unsigned last_command;

static void want_sync(uint8_t byte)
{
    if (byte == 0xaa)
        state = want_length;
}

static void want_length(uint8_t byte)
{
    expected = byte;
    received = 0;
    state = byte >= 1 && byte <= sizeof body ? want_body : want_sync;
}

static void want_body(uint8_t byte)
{
    body[received++] = byte;
    if (received == expected) {
        last_command = body[0] << 8 | body[expected - 1];
        state = want_sync;
    }
}

unsigned uart_interrupt(uint8_t byte)
{
    state(byte);
    return last_command;
}

#ifdef DRIVER
int main(void)
{
    for (int length = 0; length < 256; length++) {
        uart_interrupt(0xaa);
        uart_interrupt(length);
        for (int i = 0; i < 12; i++)
            uart_interrupt(i);
    }
    return 0;
}
#endif
