/* Runs each line of runs.h in a child of its own, and is the code that the programs cannot see. */
#include <execinfo.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

long sink;
static void *kept[1000];

void *outside_same(void *pointer) { return pointer; }
void outside_copy(void *target, const void *source, size_t size) { memmove(target, source, size); }
void outside_keep(int slot, void *pointer) { kept[slot] = pointer; }
void *outside_kept(int slot) { return kept[slot]; }
void outside_fill(int slot, const void *source, size_t size) { memmove(kept[slot], source, size); }
void outside_call(void (*function)(void *), void *argument) { function(argument); }

#ifdef SANITIZED
const char *__asan_get_report_description(void);
int __backtrace(void **frames, int size); /* glibc's own, without the sanitizer's frame */

/* The sanitizer's own report would cost a hundred times as much as the run. */
static void report(const char *what, int faulting_frame) {
    void *frames[24];
    int count = __backtrace(frames, 24);
    char line[600];
    int length = sprintf(line, "%.60s", what);
    for (int i = 0; i < count; i++) /* a return address lies just past its call */
        length += sprintf(line + length, " %p", (char *)frames[i] - (i != faulting_frame));
    write(1, line, length);
    _exit(1);
}

void __asan_on_error(void) { report(__asan_get_report_description(), -1); }

/* Below the fault lie report(), this handler and the kernel's trampoline. */
static void on_fault(int signal, siginfo_t *fault, void *context) {
    report((size_t)fault->si_addr < 4096 && fault->si_code != SI_KERNEL ? "null" : "wild-address", 3);
}
#endif

int __real_main(void) __attribute__((weak));
int chosen_seed, chosen_a, chosen_b, chosen_c;

static void run(void (*program)(int, int, int), int seed, int a, int b, int c) {
    if (fork() == 0) {
        setrlimit(RLIMIT_CPU, &(struct rlimit){2, 2});
        chosen_seed = seed, chosen_a = a, chosen_b = b, chosen_c = c;
        if (__real_main)
            __real_main();
        else
            program(a, b, c);
        _exit(0);
    }
    int status;
    wait(&status);
    dprintf(1, ";%d\n", status);
}

/* Linked with --wrap=main, so it starts in place of a whole program's own main. */
int __wrap_main(void) {
#ifdef SANITIZED
    void *frame;
    backtrace(&frame, 1); /* loads the unwinder once for all children */
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO}, NULL);
#endif
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
#define RUN(seed, a, b, c) { void program_##seed(int, int, int); run(program_##seed, seed, a, b, c); }
#include "runs.h"
    return 0;
}
