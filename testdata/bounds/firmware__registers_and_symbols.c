// A device's registers are one whole struct at a fixed address. A linker's symbol has no size that we know.
// flags: --target=arm-none-eabi
#include <stdint.h>
#include <string.h>

typedef struct { volatile uint32_t enable[4], mode, function[2], lock; } port;
#define PORT_A ((port *)(0x40020000U + 0x400U))
#define PORT_B ((port *)0x40020800U)
static port *const ports[] = {PORT_A, PORT_B};

void plain(void) { PORT_A->mode = 1; }  // expect: assumed
void scalar(void) { *(volatile uint8_t *)0x25 |= 1; }  // expect: assumed
void masked(unsigned pin) { PORT_A->function[(pin >> 3) & 1] = 0; }  // expect: assumed
void loose(unsigned pin) { if (pin <= 16) PORT_A->function[pin >> 3] = 0; }  // expect: warning
void first_member(void) { for (int i = 0; i <= 4; i++) PORT_B->enable[i] = 0; }  // expect: error
void all_of_first(void) { for (int i = 0; i < 4; i++) PORT_B->enable[i] = 0; }  // expect: assumed
static void lock(port *p) { p->lock = 1; }  // expect: assumed
void both(void) { lock(PORT_A); lock(PORT_B); }
void from_table(unsigned n) { ports[n & 1]->mode = 0; }  // expect: assumed
void computed(uintptr_t base) { ((port *)base)->mode = 0; }  // expect: undecided
uint32_t beside(unsigned i) { return ((uint32_t *)0x08004000)[i]; }  // expect: undecided

extern uint32_t _sidata, _sdata, _edata, _estack;
extern char __heap_start[1];
extern uint32_t counters[4];

void start(void)
{
    const uint32_t *from = &_sidata;
    for (uint32_t *to = &_sdata; to < &_edata;)
        *to++ = *from++;  // expect: undecided
    (&_estack)[-1] = 0;  // expect: undecided "size unknown"
    memset(__heap_start, 0, 256);  // expect: undecided
    _sdata = 0;  // expect: safe
    counters[4] = 0;  // expect: error
}
