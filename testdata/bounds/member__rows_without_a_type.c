// Rows that the IR's types do not show: behind a pointer, and in variable-length arrays.
#include <string.h>

struct cell { int age, kind; };
union word { int parts[3]; long wide[2]; };

static void end_of(int (*row)[3], int x) { (*row)[x] = 0; }  // expect: error
void through_pointer(void) { int grid[2][3]; end_of(grid, 3); }

static void last_of(int (*row)[3], int x) { (*row)[x] = 0; }  // expect: safe
void within_pointer(void) { int grid[2][3]; last_of(grid, 2); }

static void spill(union word *word) { word->parts[3] = 0; }  // expect: safe
void union_has_no_rows(void) { union word word; spill(&word); }

void of_structs(unsigned char width)
{
    struct cell field[4][width + 1];
    for (int x = 0; x <= width; x++)
        field[0][x].kind = 0;  // expect: safe
    field[1][width + 1].kind = 0;  // expect: error
}

void three_dimensions(unsigned char depth)
{
    long n = depth + 1;
    char cube[2][n][n];
    cube[0][n][0] = 0;  // expect: error
}

void of_strings(void)
{
    int width = 4;
    char names[3][width];
    strcpy(names[1], "abc");  // expect: safe
    strcpy(names[0], "abcd");  // expect: error
}

void first_local_string(void) { char names[3][4]; strcpy(names[0], "abcd"); }  // expect: error

void flat_is_no_row(void)
{
    long width = 3, y = 1;
    int flat[12];
    (flat + y * width)[5] = 0;  // expect: safe
    (flat + y * width++)[5] = 0;  // expect: safe
}

void several_rows_at_once(void)
{
    int width = 3;
    int grid[4][width];
    memset(grid + 1, 0, 2 * sizeof grid[0]);  // expect: undecided
    int *all = &grid[0][0];
    all[11] = 0;  // expect: safe
}
