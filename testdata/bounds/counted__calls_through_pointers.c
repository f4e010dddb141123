// A library function is checked wherever a call through a pointer may reach it, and only there.
#include <string.h>

struct ops { void *(*copy)(void *, const void *, size_t); };
static void *copy_nothing(void *to, const void *from, size_t count) { return to; }
static const struct ops real = {memcpy}, idle = {copy_nothing};
static char *(*copy_text)(char *, const char *) = strcpy;

void by_table(void)
{
    char from[16] = "", to[8];
    real.copy(to, from, 8);  // expect: safe
    real.copy(to, from, 9);  // expect: error "memcpy() writes"
}

void by_variable(void) { char to[4]; copy_text(to, "four"); }  // expect: error "strcpy() writes"

void by_another(void) { char from[4] = "", to[4]; idle.copy(to, from, 100); }

void by_either(int dry_run)
{
    char from[4] = "", to[4];
    (dry_run ? copy_nothing : memcpy)(to, from, dry_run ? 100 : 4);  // expect: undecided
}
