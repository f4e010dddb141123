/* A correct program that does what instrumentation tends to trip over. */
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

int common[4], *literal = (int[]){1, 2, 3};
int renamed[2] __asm__("odd$name.1");
struct { int n, at[]; } flexible = {2, {1, 2}};
static int first_entry __attribute__((section("entries"), used)) = 1;
static int second_entry __attribute__((section("entries"), used)) = 2;
extern int __start_entries[], __stop_entries[];
static _Thread_local char own[8];
static ucontext_t outer, inner;

static void tick(int number) {
    int local[2], *p = local;
    p[number & 1] = 1;
}

static void yield(int *at) { *at = 1, swapcontext(&inner, &outer), *at = 2; }
static void coroutine(void) {
    int cells[4];
    for (int i = 0; i < 4; i++)
        yield(&cells[i]);
}

static int tail(int *p, int n) {
    if (!n)
        return *p;
    __attribute__((musttail)) return tail(p, n - 1);
}

static void *work(void *argument) {
    for (int i = 0; i < 50; i++) {
        char *block = malloc(i + 1);
        block[i] = own[i & 7]++;
        free(block);
    }
    if (!fork())
        free(malloc(1)), _exit(0);
    wait(NULL);
    pthread_exit(argument);
}

static void at_end(void) { common[1] = 1; }
__attribute__((destructor)) static void last(void) { free(malloc(3)), common[2] = 1; }
static int order(const void *x, const void *y) { return *(int *)x - *(int *)y; }
static void after_all(int *one, int *other) { *one = *other; }

int main(int argc, char **argv) {
    long sum = 0;
    atexit(at_end);
    signal(SIGALRM, tick);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 500}, {0, 500}}, NULL);
    for (int i = 0; i < 2000; i++) {
        int *p = malloc(8);
        p[i & 1] = i;
        sum += p[i & 1] + literal[i % 3] + flexible.at[i & 1] + renamed[i & 1];
        free(p);
    }
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
    for (int *p = __start_entries; p < __stop_entries; p++)
        sum += *p;
    getcontext(&inner);
    inner.uc_stack = (stack_t){.ss_sp = malloc(1 << 16), .ss_size = 1 << 16}, inner.uc_link = &outer;
    makecontext(&inner, coroutine, 0);
    for (int i = 0; i < 3; i++)
        swapcontext(&outer, &inner);
    asm goto("" :::: joined);
    sum += tail(common, 10);
joined:;
    pthread_t threads[3];
    for (int i = 0; i < 3; i++)
        pthread_create(&threads[i], NULL, work, NULL);
    for (int i = 0; i < 3; i++)
        pthread_join(threads[i], NULL);
    _Atomic(int *) cursor = common;
    atomic_compare_exchange_strong(&cursor, &(int *){common}, common + 1);
    qsort(common, 4, sizeof *common, order);
    for (int file = 3; file < 100; file++)
        close(file);
    int *late = malloc(sizeof *late), *alias = late + argc - 1;
    *late = 0, *alias = 0;
    after_all(late, alias);
    return sum + cursor[2] != 2006002;
}
