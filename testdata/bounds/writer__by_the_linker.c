/* Variables that change by way of a section's name, of assembly that runs first, and of a handler for fork. */
#include <pthread.h>
#include <unistd.h>

static char table[4];
static int entry __attribute__((section("entries"), used));
extern int __start_entries[];
static int early, forks;
__asm__(".section .init_array\n.quad 1f\n.text\n1: movl $4, early(%rip)\nret");

static void count(void) { forks = 4; }

static int first(void)
{
    entry = 0;
    __start_entries[0] = 4;
    return table[entry]; // expect: undecided|warning|error
}

int main(int argc, char **argv)
{
    if (argc == 1)
        return table[early]; // expect: undecided|warning|error
    if (argc == 2)
        return first();
    pthread_atfork(count, 0, 0);
    forks = 0;
    fork();
    return table[forks]; // expect: undecided|warning|error
}
