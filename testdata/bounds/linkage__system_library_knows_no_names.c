/* A function from a system header has no model here, but cannot know what the program exports. */
#include <sys/sysinfo.h>

static int table[8];

void put(int at) { table[at] = 1; }  // expect: safe

int main(void)
{
    put(3);
    return (int)get_avphys_pages();
}
