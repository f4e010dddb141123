/* One of everything that clang emits for C. It needs no headers, so it compiles for any target. */
typedef __SIZE_TYPE__ size_t;
typedef int lanes __attribute__((vector_size(16)));
typedef float reals __attribute__((ext_vector_type(3)));

void sink(const volatile void *);
int source(void);

/* Aggregates */
struct pair { long first; char second; };
struct large { int cells[20]; };
struct __attribute__((packed)) packed { char tag; int value; };
struct bits { unsigned low : 3; int middle : 17; unsigned long long high : 40; };
struct flexible { int count; short items[]; };
union either { double real; char bytes[8]; };
struct hidden;

struct pair make_pair(long first) { return (struct pair){first, 'x'}; }
struct large change(struct large copy, int at) { copy.cells[at & 15] = 1; return copy; }
long members(struct packed *p, struct bits *b, struct flexible *f, union either e, struct hidden *h)
{
    sink(h);
    b->middle += p->value;
    return b->high + f->items[b->low] + e.bytes[7] + make_pair(2).second;
}
int promised(int values[static 4]) { return values[3]; }

/* Numbers and vectors */
_Complex double rotate(_Complex double z) { return z * z; }
long double mixed(float f, int i, unsigned u) { return f < i ? -f / u : (int)(f * 2.5L); }
_BitInt(37) odd_width(_BitInt(37) x, _Bool flag) { return flag ? x * 3 : x >> 2; }
int shuffled(lanes a, lanes *b, reals r, int at)
{
    lanes c = __builtin_shufflevector(a, *b, 0, 5, 2, 7) + (a > *b) + 1;
    c[at & 3] = r.z;
    return c[1] + c[at & 1];
}
void vectorised(int *restrict to, const short *restrict from, int count)
{
    for (int at = 0; at < count; at++)
        to[at] = from[at] > 0 ? from[at] * at : 7;
}
int builtins(int a, unsigned b, char *p)
{
    int sum;
    unsigned product;
    if (__builtin_expect(__builtin_add_overflow(a, 1, &sum), 0) || __builtin_mul_overflow(b, b, &product))
        __builtin_trap();
    __builtin_assume(a != 0);
    __builtin_prefetch(p);
    sink(__builtin_return_address(0));
    return sum + __builtin_popcount(product) + __builtin_bswap32(b) + __builtin_clz(b) + __builtin_abs(a)
           + __builtin_constant_p(a) + __builtin_object_size(p, 0) + (b > 9 ? b - 9 : 0) + (a < sum ? a : sum);
}

/* Atomics */
_Atomic int counter;
_Thread_local int per_thread[3];
int atomics(int *p, int expected)
{
    counter += per_thread[1]++;
    __atomic_thread_fence(__ATOMIC_SEQ_CST);
    __atomic_signal_fence(__ATOMIC_ACQUIRE);
    __atomic_store_n(p, counter, __ATOMIC_RELEASE);
    return __atomic_compare_exchange_n(p, &expected, 1, 1, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED)
           + __atomic_exchange_n(p, 2, __ATOMIC_ACQ_REL);
}

/* Variable arguments and sizes */
int variadic(int count, ...)
{
    __builtin_va_list list, again;
    __builtin_va_start(list, count);
    __builtin_va_copy(again, list);
    int total = __builtin_va_arg(again, double) + __builtin_va_arg(again, struct pair).second;
    while (count--)
        total += __builtin_va_arg(list, int);
    __builtin_va_end(again);
    __builtin_va_end(list);
    return total;
}
void variable_sizes(int rows, int columns)
{
    for (int turn = 0; turn < 2; turn++) {
        int grid[rows][columns];
        grid[rows - 1][columns - 1] = variadic(1, 2.0, make_pair(3));
        sink(grid);
    }
    sink(__builtin_alloca(rows));
}
int old_style();
int calls_old_style(void) { return old_style(1, "two"); }

/* Control */
int switched(signed char key, long long wide)
{
    switch (key) {
    case -128: return source();
    case 1 ... 3: key++; /* falls through */
    case 9: return key;
    }
    switch (wide) {
    case 0: return 5;
    case 1: return 8;
    case 2: return 13;
    case 3: return 2;
    case 1ll << 40: __builtin_unreachable();
    default: return 0;
    }
}
int computed_goto(const unsigned char *code)
{
    static void *const handlers[] = {&&stop, &&step};
    static const int distances[] = {&&step - &&stop};
    int steps = distances[0];
step:
    steps++;
    goto *handlers[*code++ & 1];
stop:
    return steps;
}
void irreducible(int n)
{
    if (source())
        goto inside;
    while (n-- > 0) {
        sink(0);
    inside:
        sink(&counter);
    }
}
int assembly(int value, int *p)
{
    __asm__ volatile("/* \"%0\", !dbg (%1 */" : "+r"(value), "=m"(*p) : : "memory");
#ifndef __wasm__
    __asm__ goto("" : "=r"(value) : : : failed);
#endif
    return value;
failed:
    return -1;
}
static void release(int *p) { sink(p); }
void cleans_up(void)
{
    __attribute__((cleanup(release))) int held = source();
    sink(&held);
}

/* Globals and constant expressions */
int table[8] = {1, 2};
int *const inside_table = &table[3];
size_t as_number = (size_t)&table[2];
struct link { struct link *next; int (*action)(void); const char *name; } ring = {&ring, source, "a\"b\\\n\377"};
extern int undefined_size[];
extern int maybe __attribute__((weak));
__WCHAR_TYPE__ wide[] = L"wide";
int façade$ __asm__("odd name, really");
int addresses(void)
{
    return *(volatile int *)0x1000 + ((size_t)table & 7) + (&maybe ? maybe : undefined_size[2]) + façade$
           + (source() ? (size_t)&table[1] - (size_t)&ring : 0);
}
#ifdef __ELF__
extern int other_name[8] __attribute__((alias("table")));
int renamed(void) __attribute__((weak, alias("addresses")));
__attribute__((section(".own"), used)) static int placed = 1;
__attribute__((constructor)) static void early(void) { other_name[1] = renamed(); }
#endif
