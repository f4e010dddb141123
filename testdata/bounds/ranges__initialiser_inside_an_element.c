/* The clear starts and ends inside an element, which leaves 255 and -256. */
#include <string.h>
static char table[4];
static int slots[2] = {-1, -1};
static char *second_byte = (char *)slots + 1;

int get(int i)
{
    memset(second_byte, 0, 4);
    int slot = slots[i & 1];
    return slot == -1 ? 0 : table[slot / 64];  // expect: undecided|warning|error
}
