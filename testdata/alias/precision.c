/* What the default analysis must keep apart. */
#include <stdlib.h>
#include "claims.h"

struct record { int *left, *right; char name[8]; int count; };

static int *identity(int *p) { return p; }
static void *allocate(size_t size) { return malloc(size); }
static void set(int **slot, int *value) { *slot = value; }

void contexts(void) { int a, b; no_alias(identity(&a), identity(&b)); }
void wrapped_allocations(void) { no_alias(allocate(4), allocate(4)); }
void fields(void) { int a, b; struct record r; set(&r.left, &a); set(&r.right, &b); no_alias(r.left, r.right); }
void member_array(int i) { struct record r; no_alias(&r.name[i], &r.count); }
void array_of_structs(int i, int j) { struct record r[4]; no_alias(&r[i].left, &r[j].right); }
void local_and_outside(int *given) { int a; no_alias(identity(&a), given); }
