/* setenv replaces `environ`, which its model does not say. */
#include <stdlib.h>

extern char **environ;
static int owners[1];

int main(void)
{
    static char *empty[1];
    environ = empty;
#ifndef FIXED
    setenv("LANG", "C", 1);
#endif
    owners[environ != empty] = 1; // expect: undecided|warning|error
    return 0;
}
