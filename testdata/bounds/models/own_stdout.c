/* A call that is handed no stream still writes to the program's memory if stdout lies there. */
#include <stdio.h>

static char page[16], marks[4];

int main(void)
{
    stdout = fmemopen(page, sizeof page, "w");
    setbuf(stdout, NULL);
    page[0] = 0;
    puts("hello");
    marks[page[0]] = 1; // expect: undecided|warning|error
}
