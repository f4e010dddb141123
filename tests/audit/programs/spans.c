// With an argument, each marked span is larger than its object. No access overflows.
#include <stdlib.h>
#include <string.h>

struct vec { size_t cap; int *items; };
struct reader { const char *at, *end; int lines; };
static short *table;
static unsigned char slots;

int declared(int n, const int values[n]) { return values[0]; }  // short 16 12

int counted(const int *values, size_t count) {  // short 20 12
    for (size_t i = 0; i < count; i++)
        if (values[i])
            return 1;
    return 0;
}

int ended(const char *p, const char *end) {  // short 6 4
    while (p < end && *p == ' ')
        p++;
    return p == end;
}

int moved(const char **cursor, size_t *left) {  // short 9 4
    for (size_t i = 0; cursor && left && i < *left; i++)
        if ((*cursor)[i])
            return 1;
    return 0;
}

int named(const char *name) {  // short 4
    while (*name && *name != 'b')
        name++;
    return *name;
}

void grow(struct vec *v, size_t cap) {
    int *old = v->items, first = 0;
    v->cap = cap;
    if (old)
        first = v->items[0];
    v->items = malloc(cap * sizeof(int));
    v->items[0] = first;
    free(old);
}

int get(struct vec *v, size_t i) { return i < v->cap ? v->items[i] : 0; }  // short 36 32
int peek(struct reader *r) { return r->at < r->end ? *r->at++ : 0; }  // short 6 4
int look(unsigned i) { return i < slots ? table[i] : 0; }  // short 400 398

int main(int argc, char **argv) {
    int wrong = argc > 1, three[3] = {1, 2, 3};
    char text[4] = {'a', 'b', 'c', wrong ? 'd' : 0};
    const char *cursor = text, *end = (char *)((size_t)text + 4 + 2 * wrong);
    size_t left = 4 + 5 * wrong;
    struct vec v = {0};
    struct reader r = {text, end, 0};
    declared(3 + wrong, three), declared(-1, three);
    counted(three, 3 + 2 * wrong), counted(NULL, 0), counted(three, -1);
    ended(text, end), ended(text + 4, text);
    moved(&cursor, &left), moved(NULL, NULL);
    named(text);
    grow(&v, 2), grow(&v, 8);
    v.cap += wrong;
    get(&v, 0);
    peek(&r);
    table = calloc(199, sizeof *table), slots = 199 + wrong;
    return look(0);
}
