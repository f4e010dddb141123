/* Each struct's length passes its capacity for a moment, and some code looks just then. */
#include <setjmp.h>
#include <stdlib.h>

#define VECTOR(name) \
    struct name { size_t length, capacity; char *data; }; \
    void make_##name(struct name *v, size_t n) \
    { if (n > 0 && n < 100) { v->data = malloc(n); v->capacity = n; v->length = 0; } }

VECTOR(after)
static void bump(struct after *v) { v->length++; }
int get_after(struct after *v, size_t i) { return i < v->length ? v->data[i] : 0; }
void push(struct after *v)
{
    bump(v);
    if (v->length > 0)
        v->data[v->length - 1] = 1; // expect: undecided|warning|error
    if (v->length > v->capacity)
        v->length = v->capacity;
}

VECTOR(twice)
int get_twice(struct twice *v, size_t i) { return i < v->length ? v->data[i] : 0; }
static void mark_and_bump(struct twice *v)
{
    if (v->length > 0)
        v->data[v->length - 1] = 1; // expect: undecided|warning|error
    v->length++;
}
void push_two(struct twice *v)
{
    mark_and_bump(v);
    mark_and_bump(v);
    if (v->length > v->capacity)
        v->length = v->capacity;
}

VECTOR(dying)
static _Noreturn void wipe_and_exit(struct dying *v)
{
    for (size_t i = 0; i < v->length; i++)
        v->data[i] = 0; // expect: undecided|warning|error
    exit(1);
}
void push_or_die(struct dying *v) { if (++v->length > v->capacity) wipe_and_exit(v); }

VECTOR(thrown)
extern jmp_buf handler;
void push_or_throw(struct thrown *v) { if (++v->length > v->capacity) longjmp(handler, 1); }
int get_thrown(struct thrown *v, size_t i) { return i < v->length ? v->data[i] : 0; } // expect: undecided|warning|error
