/* A block that is too small is stored in a member under one name, and loaded under another. */
#include <stdlib.h>

struct pair { long first, second; };

struct owner { int id; struct pair *pair; };
static void allocate(struct pair **out) { *out = malloc(sizeof(long)); }
void fill(struct owner *o) { allocate(&o->pair); }
void clear(struct owner *o) { o->pair->second = 0; } // expect: undecided|warning|error

struct variant { union { struct { struct pair *pair; } typed; struct { void *block; } plain; }; };
void fill_variant(struct variant *v) { v->plain.block = malloc(sizeof(long)); }
void clear_variant(struct variant *v) { v->typed.pair->second = 0; } // expect: undecided|warning|error

void through_a_builtin(void) { ((struct pair *)__builtin_align_down(malloc(8), 8))->second = 0; } // expect: undecided|warning|error

void through_assembly(void)
{
    struct pair *pair = malloc(sizeof(long));
    __asm__("" : "+r"(pair));
    pair->second = 0; // expect: undecided|warning|error
}
