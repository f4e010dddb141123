/* Counters that go both ways, move by a stride, or are packed into one number. */
#include <stdlib.h>

int next(void);
void use(const void *);

#define MACHINE(top, bottom)                       \
    int stack[16], depth = 0, sum = 0;             \
    for (int op; (op = next());)                   \
        if (op == 1 && depth < top)                \
            depth++;                               \
        else if (op == 2 && depth > bottom)        \
            depth--;                               \
        else if (op == 3 && depth != 0)

void push_and_pop(void) { MACHINE(16, 0) use(&stack[0] + stack[depth - 1]); }  // expect: safe
void push_too_far(void) { MACHINE(17, 0) use(&stack[0] + stack[depth - 1]); }  // expect: undecided
void pop_too_far(void) { MACHINE(16, -1) use(&stack[0] + stack[depth - 1]); }  // expect: undecided

void pop_round_zero(void)
{
    char stack[16];
    unsigned char depth = 0;
    for (int op; (op = next());) {
        if (op == 1 && depth < 15)
            depth++;
        else if (op == 2)
            depth--;
        stack[depth] = 0;  // expect: undecided
    }
    use(stack);
}

void two_up_one_down(void)
{
    char stack[16];
    unsigned depth = 0;
    for (int op; (op = next());) {
        if (op == 1 && depth < 15)
            depth += 2;
        else if (op == 2 && depth > 0)
            depth--;
        stack[depth] = 0;  // expect: undecided
    }
    use(stack);
}

void rows(int stride)
{
    char *block = stride >= 8 && stride < 1000 ? malloc(7 * stride + 8) : NULL;
    if (!block)
        return;
    for (int at = 0; at < 8 * stride; at += stride)
        block[at + 7] = 0;  // expect: safe
    for (int at = 0; at < 8 * stride; at += stride)
        block[at + 8] = 0;  // expect: undecided
    for (int at = 0; at <= 8 * stride; at += stride)
        block[at] = 0;  // expect: undecided
    for (int at = 1; at < 8 * stride; at += stride)
        block[at + 7] = 0;  // expect: undecided
    for (int at = 0; at < 8 * stride; at += next() ? stride : 1)
        block[at] = 0;  // expect: undecided
    for (int at = 0; at < 9 * stride; at += 2 * stride)
        block[at] = 0;  // expect: undecided
    for (int at = 0, step = stride; at < 8 * stride; at += step++)
        block[at] = 0;  // expect: undecided
}

void packed(int from, int to)
{
    char *pixel = to >= 1 && to <= 4 ? malloc(to) : NULL;
    if (!pixel)
        return;
    switch (from * 8 + to) {
    case 1 * 8 + 3: pixel[2] = 0; break;  // expect: safe
    case 2 * 8 + 3: pixel[3] = 0; break;  // expect: undecided
    case 3 * 8 + 1:
    case 3 * 8 + 4: pixel[1] = 0; break;  // expect: undecided
    }
    if (from * 2 + to == 8)
        pixel[3] = 0;  // expect: undecided
    if (to - from * 8 == -6)
        pixel[1] = 0;  // expect: safe
    if (from * 8 - to == 6)
        pixel[2] = 0;  // expect: undecided
}

int main(int argc, char **argv)
{
    for (int i = 1; i <= argc; i++)
        use(argv[i]);  // expect: safe
    for (int i = 1; i <= argc; i++)
        use(argv[i + 1]);  // expect: undecided
    use(argv[1]);  // expect: assumed
    use(argv[2]);  // expect: undecided
    if (--argc)
        do
            use(*++argv);  // expect: assumed
        while (--argc);
}

#define SEARCH(name, start, test, step, meanwhile)     \
    static int name(int n)                             \
    {                                                  \
        int i;                                         \
        for (i = start; test && next(); i += step)     \
            meanwhile;                                 \
        return i == n ? 0 : i;                         \
    }
SEARCH(found, 0, i < n, 1, )
SEARCH(found_by_twos, 0, i < n, 2, )
SEARCH(found_inclusive, 0, i <= n, 1, )
SEARCH(found_from_beyond, 8, i < n, 1, )
SEARCH(found_while_shrinking, 0, i < n, 1, n -= next() & n & 1)
SEARCH(found_below_another, 0, i < 8, 1, )
static int slots[8];
static int at_most_8(void) { return (unsigned)next() % 9; }
int search(void) { return slots[found(at_most_8())]; }  // expect: safe
int search_by_twos(void) { return slots[found_by_twos(at_most_8())]; }  // expect: undecided
int search_inclusive(void) { return slots[found_inclusive(at_most_8())]; }  // expect: undecided
int search_from_beyond(void) { return slots[found_from_beyond(at_most_8())]; }  // expect: undecided
int search_while_shrinking(void) { return slots[found_while_shrinking(next() & 1 ? 8 : 9)]; }  // expect: undecided
int search_below_another(void) { return slots[found_below_another(at_most_8())]; }  // expect: undecided
