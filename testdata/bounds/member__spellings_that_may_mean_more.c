// Ways to name an array member or a row that leave less of a trace. None may overflow it and be safe.
#include <string.h>

struct user { char name[8]; int admin; char note[40]; int last; };
struct triple { int a, b, c; };
static struct user user, users[3];
static struct { int id; char code[4]; int rest[8]; } card;
static int grid[4][4];
static char *const name = user.name, *const inside = &card.code[1];
static const struct { void *at; } wholes[] = {{&users[1]}};

void by_arrow(void) { memset(users->name, 0, 9); }  // expect: error
void by_star(void) { memset((*users).name, 0, 9); }  // expect: error
void by_sum(void) { memset((users + 1)->name, 0, 9); }  // expect: error

void initialised(void) { memset(name, 0, 8); }  // expect: safe
void initialised_too_far(void) { memset(name, 0, 9); }  // expect: error
void from_inside(void) { inside[2] = 0; }  // expect: safe
void from_inside_too_far(void) { inside[3] = 0; }  // expect: error
void by_variable(void) { static char *at = card.code; at[4] = 0; }  // expect: undecided
void bytes_on(void) { memset((char *)&card + 4, 0, 20); }  // expect: safe
void whole_by_initialiser(void) { memset(wholes[0].at, 0, sizeof users[1]); }  // expect: safe
void in_a_local_table(void) { char *texts[2] = {user.name, user.note}; texts[0][8] = 0; }  // expect: undecided

void address_of_array(void) { struct user own; memset(&own.name, 0, 8); }  // expect: safe
void from_here_on(void) { struct user own; memset(&own.name, 0, 12); }  // expect: undecided
void beyond_it_all(void) { struct user own; memset(&own.name, 0, 100); }  // expect: error
void as_a_string(void) { struct user own; strcpy((char *)&own.name, "12345678"); }  // expect: error
void whole_as_a_string(void) { strcpy((char *)&user, "123456789"); }  // expect: undecided

void first_row(void) { memset(grid[0], 0, sizeof grid[0]); }  // expect: safe
void first_row_for_all(void) { memset(grid[0], 0, sizeof grid); }  // expect: undecided
void first_cell_for_all(void) { memset(&grid[0][0], 0, sizeof grid); }  // expect: safe
void varying_row(void) { int n = 3, rows[3][n]; int *row = rows[1]; row[3] = 0; }  // expect: undecided

void overlay(void) { ((struct triple *)card.code)->c = 0; }  // expect: error
void into_padding(void) { struct { long id; char tag[3]; } local; local.tag[4] = 0; }  // expect: error
void by_assembly(void) { char two[2]; __asm__("" : "=m"(*(int *)two)); }  // expect: error "4-byte write"
