/* The count is rebuilt from zero, and the array is allocated for it before anything reads either. */
#include <stdlib.h>

struct row { int columns; int *widths; };
void measure(struct row *r, int *width);

void split(struct row *r, const char *text)
{
    r->columns = 0;
    for (; *text; text++)
        if (*text == ',')
            r->columns++;
    if (!r->columns)
        return;
    r->widths = malloc(r->columns * sizeof(int));
    if (!r->widths)
        exit(1);
    for (int i = 0; i < r->columns; i++)
        measure(r, &r->widths[i]);
}

int total(const struct row *r)
{
    int sum = 0;
    for (int i = 0; i < r->columns; i++)
        sum += r->widths[i]; // expect: assumed|undecided
    return sum;
}
