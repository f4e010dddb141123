/* __builtin_setjmp is not seen to return twice. */
#include <stdlib.h>

static void *recovery[5];
static int failures[4];

__attribute__((noinline)) static void fail(void) { __builtin_longjmp(recovery, 1); }

int main(void)
{
    int *stage = calloc(1, sizeof *stage);
    if (!stage)
        return 1;
    if (__builtin_setjmp(recovery)) {
        failures[*stage] = 1; // expect: undecided|warning|error
        free(stage);
        return 0;
    }
#ifdef FIXED
    *stage = 3;
#else
    *stage = 4;
#endif
    fail();
}
