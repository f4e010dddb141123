/* Clearing one byte of -1 leaves -256. */
#include <string.h>
static char table[4];
static int slots[2] = {-1, -1};

void clear(int bytes) { memset(slots, 0, bytes & 7); }

int get(int i)
{
    int slot = slots[i & 1];
    return slot == -1 ? 0 : table[slot]; // expect: undecided|warning|error
}
