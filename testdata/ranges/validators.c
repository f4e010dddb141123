/* What a test of a call's result says about the arguments. */
#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>

int next(void);
static int table[10];

static int is_slot(int i) { return i >= 0 && i < 10; }
static int is_almost_slot(int i) { return i >= 0 && i <= 10; }
static bool is_below(unsigned i, unsigned n) { return i < n; }
static int is_either(int i, int j) { return (i >= 0 && i < 10) || (j >= 0 && j < 10); }
static int is_slot_or_forced(int i) { return next() || is_slot(i); }
static int is_no_slot(int i) { return !is_slot(i); }
static int are_slots(int i, int j) { return is_slot(i) && is_slot(j); }
static int is_small_byte(unsigned char byte) { return byte < 10; }
static int is_slot_after_step(int i) { i++; return i >= 0 && i < 10; }
static int is_slot_at_last(int i, int depth) { return depth ? is_slot_at_last(i - 1, depth - 1) : is_slot(i); }
__attribute__((weak)) int is_slot_unless_replaced(int i) { return i >= 0 && i < 10; }

int checked(int i) { return is_slot(i) ? table[i] : 0; }  // expect: safe
int refused(int i) { return is_slot(i) ? 0 : table[i]; }  // expect: undecided
int loosely_checked(int i) { return is_almost_slot(i) ? table[i] : 0; }  // expect: undecided
int other_checked(int i, int j) { return is_slot(j) ? table[i] : 0; }  // expect: undecided
int below(unsigned i) { return is_below(i, 10) ? table[i] : 0; }  // expect: safe
int below_too_much(unsigned i) { return is_below(i, 11) ? table[i] : 0; }  // expect: undecided
int not_below(unsigned i) { return is_below(i, 10) ? 0 : table[i]; }  // expect: undecided
int either(int i, int j) { return is_either(i, j) ? table[i] : 0; }  // expect: undecided
int forced(int i) { return is_slot_or_forced(i) ? table[i] : 0; }  // expect: undecided
int both(int i, int j) { return are_slots(i, j) ? table[i] + table[j] : 0; }  // expect: safe
int not_both(int i, int j) { return are_slots(i, j) ? 0 : table[i]; }  // expect: undecided
int negated(int i) { return is_no_slot(i) ? 0 : table[i]; }  // expect: safe
int negated_wrongly(int i) { return is_no_slot(i) ? table[i] : 0; }  // expect: undecided
int narrowed(int i) { return is_small_byte(i) ? table[i] : 0; }  // expect: undecided
int stepped(int i) { return is_slot_after_step(i) ? table[i + 1] : 0; }  // expect: safe
int not_stepped(int i) { return is_slot_after_step(i) ? table[i] : 0; }  // expect: undecided
int recursive(int i, int depth) { return is_slot_at_last(i, depth) ? table[i] : 0; }  // expect: undecided
int replaceable(int i) { return is_slot_unless_replaced(i) ? table[i] : 0; }  // expect: undecided

int checked_a_round_before(void)
{
    int sum = 0, was_slot = 0;
    for (int i = next(); i; i = next()) {
        if (was_slot)
            sum += table[i];  // expect: undecided
        was_slot = is_slot(i);
    }
    return sum;
}

static int fault_of(int i, int n)
{
    if (i < 0)
        return -1;
    if (i > n)
        return -2;
    return i == n;
}
int no_fault(int i) { return fault_of(i, 9) < 0 ? 0 : table[i]; }  // expect: safe
int no_fault_at_end(int i) { return fault_of(i, 10) < 0 ? 0 : table[i]; }  // expect: undecided
int one_fault_only(int i) { return fault_of(i, 9) == -1 ? 0 : table[i]; }  // expect: undecided

static char *grid(int w, int h) { return w < 0 || h < 0 || (h && w > INT_MAX / h) ? NULL : malloc(w * h); }
static char *any_grid(int w, int h) { return malloc(w * h); }
void paint(unsigned w, unsigned h)
{
    char *checked = grid(w, h);
    for (int y = 0; checked && y < (int)h; y++)
        for (int x = w - 1; x >= 0; x--)
            checked[y * w + x] = 0;  // expect: safe
}
void paint_unchecked(unsigned w, unsigned h)
{
    char *cells = any_grid(w, h);
    for (int y = 0; cells && y < (int)h; y++)
        for (unsigned x = 0; x < w; x++)
            cells[(size_t)y * w * 2 + x] = 0;  // expect: undecided
}
