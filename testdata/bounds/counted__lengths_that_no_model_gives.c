// What a call touches is checked as far as formats and C types tell. The rest is counted.
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

const char *translated(const char *);
static pthread_mutex_t locks[4];

void before_the_odd_one(void) { char word[2] = "ok"; printf("%s %y", word); }  // expect: warning|error
void after_the_odd_one(void) { printf("%y %s", "text"); }  // expect: undecided "length unknown"
void from_elsewhere(char *name) { printf(translated("%s"), name); }  // expect: undecided
void listed(va_list list) { vprintf("%s", list); }  // expect: undecided "length unknown"
void only_numbers(va_list list) { vprintf("%d", list); }  // expect: safe

void last_lock(void) { pthread_mutex_lock(&locks[3]); }  // expect: safe
void one_lock_more(void) { pthread_mutex_lock(&locks[4]); }  // expect: error
void callers_lock(pthread_mutex_t *lock) { pthread_mutex_unlock(lock); }  // expect: assumed
void any_bytes(void) { char buffer[16]; setbuf(stdout, buffer); }  // expect: undecided|warning|error

void status(int file)
{
    struct stat *small = malloc(sizeof small);
    if (small)
        fstat(file, small);  // expect: error
    free(small);
}

void by_cast(const time_t *now)
{
    struct tm whole;
    long part[2];
    localtime_r(now, &whole);  // expect: assumed
    localtime_r(now, (struct tm *)part);  // expect: error
}
