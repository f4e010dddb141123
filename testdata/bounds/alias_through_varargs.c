/* A pointer that a callee hides, in a va_list or as an integer, is still the caller's pointer. */
#include <stdarg.h>
#include <stdint.h>

static void *first(int count, ...)
{
    va_list list;
    va_start(list, count);
    void *pointer = va_arg(list, void *);
    va_end(list);
    return pointer;
}

static void *punned(uintptr_t address)
{
    union { uintptr_t number; void *pointer; } both[1];
    both[0].number = address;
    return both[0].pointer;
}

void through_list(short value)
{
    int table[11];
    short flag = 0;
    *(short *)first(1, &flag) = value;
    if (flag)
        table[11] = 1; /* BUG: bounds */
}

void through_union(short value)
{
    int table[11];
    short flag = 0;
    *(short *)punned((uintptr_t)&flag) = value;
    if (flag)
        table[11] = 1; /* BUG: bounds */
}
