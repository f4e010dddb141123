/* The case that the argument names overflows on its marked line: offset, length and size. Without one, none does. */
#include <alloca.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

struct record { int id; char name[8]; long after; char rest[]; };
struct large { long words[5]; };
struct holder { int *held; };
static int table[4];
static __thread short own[3];
static jmp_buf escape;
static volatile long sink;

static void fill(char *to, int n) { to[n] = 0; }                    // overflows 8 1 8
static int *stepped_back(int *p) { return p - 100; }
static void by_value(struct large copy, int n) { sink = copy.words[n]; }  // overflows 40 8 40
static void deep(void) { char gone[64]; fill(gone, 0); longjmp(escape, 1); }
static void *in_thread(void *n) { own[2 + (intptr_t)n] = 1; return 0; }   // overflows 6 2 6

static void formatted(char *to, const char *format, ...) {
    va_list values;
    va_start(values, format);
    vsprintf(to, format, values);                                   // overflows 0 5 4
    va_end(values);
}

static long sum(int count, ...) {
    va_list values;
    long total = 0;
    va_start(values, count);
    while (count--)
        total += *va_arg(values, int *);
    va_end(values);
    return total;
}

int main(int argc, char **argv) {
    int which = argc > 1 ? atoi(argv[1]) : -1, cases = 0;
#define OVER (which == cases++)
    int local[3], n = argc > 0 ? 5 : 0, vla[n];
    char *heap = malloc(10), *text = strdup("abc"), *stack = alloca(n), small[4], line[8];
    struct record *record = malloc(sizeof *record + 6);
    struct holder first = {stepped_back(local)}, second;
    void *(*allocate)(size_t) = malloc;
    wchar_t wide[3];
    pthread_t thread;

    local[2 + OVER] = 1;                                            // overflows 12 4 12
    local[0 - OVER] = 1;                                            // overflows -4 4 12
    table[3 + 1000 * OVER] = 1;                                     // overflows 4012 4 16
    vla[4 + OVER] = 1;                                              // overflows 20 4 20
    stack[4 + OVER] = 1;                                            // overflows 5 1 5
    *(int *)(heap + 6 + OVER) = 1;                                  // overflows 7 4 10
    sink = text[3 + OVER];                                          // overflows 4 1 4
    heap = realloc(heap, 5);
    heap[4 + OVER] = 1;                                             // overflows 5 1 5
    ((char *)allocate(2))[1 + OVER] = 1;                            // overflows 2 1 2
    record->name[7 + OVER] = 1;                                     // overflows 8 1 8
    *(record->name - 1 + !OVER) = 1;                                // overflows -1 1 8
    record->rest[5 + OVER] = 1;                                     // overflows 30 1 30
    fill(record->name, 7 + OVER);
    second = first;
    second.held[102 + OVER] = 1;                                    // overflows 12 4 12
    (n ? local : table)[2 + OVER] = 1;                              // overflows 12 4 12
    ((int *)((uintptr_t)local ^ (n - 5)))[2] = 1;
    ((char *)((uintptr_t)heap ^ (n - 5)))[4 + OVER] = 1;            // overflows 5 1 5
    strchr(text, 'c')[1 + OVER] = 0;                                // overflows 4 1 4
    by_value((struct large){0}, 4 + OVER);
    memset(small, 'x', 4 + OVER);                                   // overflows 0 5 4
    small[3] = OVER;
    sink = strlen(small);                                           // overflows 0 5 4
    strcpy(small, OVER ? "abcd" : "abc");                           // overflows 0 5 4
    sprintf(small, "%.0f%d", 1.0, OVER ? 100 : 10);                 // overflows 0 5 4
    formatted(small, "%d", OVER ? 1000 : 100);
    wcscpy(wide, OVER ? L"abc" : L"ab");                            // overflows 0 16 12
    sscanf(OVER ? "12345678" : "1234567 and more", "%s", line);     // overflows 0 9 8
    pthread_create(&thread, NULL, in_thread, (void *)(intptr_t)OVER);
    pthread_join(thread, NULL);

    char *name = record->name;
    ((struct record *)(name - offsetof(struct record, name)))->after = 1;
    if (!setjmp(escape))
        deep();
    sink = sum(9, local, local, local, local, local, local, local, table, table);
    free(heap);
    if (argc > 2) {
        table[0] = sink = text[4];
        sink = text[5];
        sink = heap[20];
        sink = *(int *)0;
    }
}
