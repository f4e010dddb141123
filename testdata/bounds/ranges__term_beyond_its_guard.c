/* `(n - 1) & mask` is below n only where n is not 0, although it can be named everywhere. */
#include <stdlib.h>
#include <string.h>

void masked(unsigned n, unsigned mask)
{
    int *cells = malloc(n * sizeof *cells);
    unsigned at = 0;
    if (!cells)
        return;
    if (n >= 1) {
        at = (n - 1) & mask;
        cells[at] = 0;  // expect: safe
    }
    cells[at] = 1;  // expect: undecided|warning|error
}

static size_t slot(size_t size, size_t hash) { return size < 4 ? 0 : (size - 4) % hash; }

void through_a_result(size_t size, size_t hash)
{
    char *bytes = malloc(size);
    if (bytes && hash)
        memset(bytes + slot(size, hash), 0, 4);  // expect: undecided|warning|error
}

void divided(size_t size, size_t parts)
{
    char *bytes = malloc(size);
    if (bytes && parts)
        memset(bytes + (size >= 4 ? (size - 4) / parts : 0), 0, 4);  // expect: undecided|warning|error
}
