/* Each variable has a setter that keeps it in range, and one other writer. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static char table[4];
#define SET(variable, to) if (to >= 0 && to < 4) variable = to

static atomic_int stored;
static int exchanged, in_assembly, as_operand, only_set;
static struct { int mode; int verbose; } settings;
static struct { struct { int depth; } cursor; int size; } nested;
static int target;
static int *const aim = &target;

static void set(int n)
{
    SET(stored, n);
    SET(exchanged, n);
    SET(in_assembly, n);
    SET(as_operand, n);
    SET(only_set, n);
    SET(settings.mode, n);
    SET(nested.cursor.depth, n);
    SET(target, n);
}

static void assign(int *to, int n) { *to = n; }

static void spoil(int n)
{
    stored = n;
    __sync_val_compare_and_swap(&exchanged, 0, n);
    __asm__ volatile("movl $4, in_assembly(%%rip)" ::: "memory");
    __asm__("movl $4, %0" : "=m"(as_operand));
    assign(&settings.mode, n);
    assign(&nested.cursor.depth, n);
    *aim = n;
}

static void use(void)
{
    table[*(int *)&stored] = 1; // expect: undecided|warning|error
    table[exchanged] = 1; // expect: undecided|warning|error
    table[in_assembly] = 1; // expect: undecided|warning|error
    table[as_operand] = 1; // expect: undecided|warning|error
    table[settings.mode] = 1; // expect: undecided|warning|error
    table[nested.cursor.depth] = 1; // expect: undecided|warning|error
    table[target] = 1; // expect: undecided|warning|error
    table[only_set] = 1; // expect: safe
}

int main(int argc, char **argv)
{
    set(argc);
    spoil(argc);
    use();
}
