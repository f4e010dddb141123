// Accesses that are no ordinary load or store, or lie in a body that -O0 leaves out.
#include <stdatomic.h>

typedef int four __attribute__((vector_size(16)));
struct wide { long words[4]; };
static _Atomic struct wide slots[2];

int lane(four v, unsigned i) { return v[i & 3]; }  // expect: safe
int lane_too_far(four v, unsigned i) { return i <= 4 ? v[i] : 0; }  // expect: warning
void set_lane(four *v) { for (int i = 0; i < 5; i++) (*v)[i] = 0; }  // expect: error
int lane_of_sum(four a, four b, int i) { return (a + b)[i]; }  // expect: undecided

void last_slot(void) { struct wide w = atomic_load(&slots[1]); }  // expect: safe
struct wide next_slot(struct wide w) { return atomic_exchange(&slots[2], w); }  // expect: error

void first_of_none(unsigned count) { int values[count]; *values = 0; }  // expect: undecided|warning
void first_of_some(unsigned char count) { int values[count + 1]; *values = 0; }  // expect: safe

extern __inline__ __attribute__((gnu_inline)) void mark(char *text, int at) { text[at] = '*'; }  // expect: error
void mark_the_end(void) { char text[3]; mark(text, 3); }

inline int second(const int *pair) { return pair[1]; }  // expect: safe
int of_pair(void) { int pair[2] = {0}; return second(pair); }
