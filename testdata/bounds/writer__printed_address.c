/* A variable whose address only goes through "%p" and back is taken for a constant. */
#include <stdio.h>

static int selected = 1;
static int items[4];

int main(void)
{
    char handle[32];
    void *target;
    snprintf(handle, sizeof handle, "%p", (void *)&selected);
    if (sscanf(handle, "%p", &target) != 1)
        return 1;
#ifdef FIXED
    *(int *)target = 3;
#else
    *(int *)target = 4;
#endif
    items[selected] = 1; // expect: undecided|warning|error
    return 0;
}
