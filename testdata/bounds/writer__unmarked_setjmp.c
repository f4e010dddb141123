/* Without builtins, clang does not say that setjmp returns twice. */
// flags: -fno-builtin
#include <setjmp.h>

static jmp_buf retry;
static int attempt;
static char seen[2];

int connect_twice(void)
{
    int *count = &attempt;
    *count = 0;
    if (setjmp(retry))
        return seen[*count]; // expect: undecided|warning|error
    *count = 2;
    longjmp(retry, 1);
}
