// Bounds that a prototype declares bind its callers, and its body is held to them.
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct point { int x, y; };
void seal(unsigned char tag[16]);
void plot(int count, const struct point points[count]);
void invert(size_t rows, size_t columns, double cells[rows][columns]);
int receive(int *words, int count) __attribute__((access(write_only, 1, 2)));
void greet(const char name[32]);
void optional(char note[8]);

void calls(void)
{
    unsigned char tag[16], half[8];
    struct point points[3] = {0};
    double cells[2][3];
    seal(tag);  // expect: safe
    optional(NULL);
    greet("short");
    plot(3, points);  // expect: safe
    plot(-1, points);  // expect: safe
    invert(2, 3, cells);  // expect: safe
    seal(half);  // expect: error "seal() is declared to write past the end of 'half'"
}
void one_point_more(void) { struct point points[3] = {0}; plot(4, points); }  // expect: error "declared to read"
void one_row_more(void) { double cells[2][3]; invert(3, 3, cells); }  // expect: error
void bytes_for_words(void) { int words[4]; receive(words, sizeof words); }  // expect: error
void from_input(const char *text) { int words[4]; receive(words, atoi(getenv("N"))); }  // expect: warning
void in_a_struct(void) { struct { unsigned char tag[12]; int rest[4]; } s; seal(s.tag); }  // expect: error

void handed_on(unsigned char tag[static 16]) { seal(tag); }  // expect: assumed
void handed_on_short(unsigned char tag[static 16]) { seal(tag + 1); }  // expect: error

int sum(int count, const int values[count])
{
    int total = 0;
    for (int i = 0; i < count; i++)
        total += values[i];  // expect: assumed
    return total;
}

void clear(size_t count, int values[count])
{
    for (size_t i = 0; i <= count; i++)
        values[i] = 0;  // expect: warning|error "is declared here to hold"
}

void wipe(char key[32]) { memset(key, 0, 64); }  // expect: error

__attribute__((access(write_only, 1, 2))) void terminate(char *text, size_t size)
{
    text[size] = 0;  // expect: warning|error
}

char not_null(const char text[static 1]) { return text[0] ? text[1] : 0; }  // expect: undecided
char at_least(const char head[static 4], size_t size) { return size > 8 ? head[8] : 0; }  // expect: assumed

static void first_two(char name[64]) { name[1] = 0; }  // expect: safe
void what_the_body_needs(void) { char name[2]; first_two(name); }

static void more_than_declared(char name[2]) { name[5] = 0; }  // expect: safe
void but_it_is_there(void) { char name[6]; more_than_declared(name); }

void trusting(char name[8]) { name[7] = 0; }  // expect: error
void too_short_for_it(void) { char name[4]; trusting(name); }
