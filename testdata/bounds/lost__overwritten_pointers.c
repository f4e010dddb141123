/* A constant that is written over a pointer leaves none of the pointers that were stored there. */
#include <string.h>

static _Alignas(256) char block[16];
static union { char *text; long number; } cell;
static char *patched = block, *filled = block;

void spoil(void)
{
    cell.text = block;
    cell.number = 4096;
    *(unsigned char *)&patched = 16;
    memset(&filled, 16, 1);
}

int from_cell(void) { return cell.text[1]; } // expect: undecided|warning|error
int from_patched(void) { return patched[0]; } // expect: undecided|warning|error
int from_filled(void) { return filled[0]; } // expect: undecided|warning|error

static int first(void) { return 0; }
static union { int (*function)(void); long address; } hook = {first};
void use_the_rom(void) { hook.address = 0x401000; }
int from_hook(void) { return block[hook.function()]; } // expect: undecided|warning|error
