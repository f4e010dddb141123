// Clang copies a struct with memcpy, but a report names only the calls that the source makes.
#include <string.h>

#define COPY(to, from) memcpy(&(to), &(from), sizeof(to))

struct point { int x, y, z; };
struct point path[4], saved[2], here;

void assigned(void) {
    path[4] = here;  // expect: error "12-byte write just past the end of 'path'" "the last valid index is 3"
}

void fetched(void) {
    here = saved[2];  // expect: error "12-byte read just past the end of 'saved'"
}

void cleared(unsigned at) {
    if (at <= 4)
        path[at] = (struct point){0};  // expect: warning "12-byte write" "at = 4"
}

void copied(void) {
    COPY(path[4], here);  // expect: error "memcpy() writes"
}
