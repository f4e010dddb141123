/* Each call is told of more room than there is. */
#define _GNU_SOURCE
#include <err.h>
#include <netdb.h>
#include <pwd.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/xattr.h>
#include <unistd.h>
#include <wchar.h>

#ifdef FIXED
#define N 16
#else
#define N 17
#endif

int strcpy_s(char *, size_t, const char *), memcpy_s(void *, size_t, const void *, size_t);
static char text[16];
static int numbers[16];

int events(int fd)
{
    struct epoll_event ready[16];
    int count = epoll_wait(fd, ready, N, 0); // expect: error fixed: safe
    return count > 0 && count <= 16 ? ready[count - 1].events : 0; // expect: safe
}

static int order(const void *a, const void *b, void *context) { return a < b; }
void sort(void) { qsort_r(numbers, N, sizeof *numbers, order, NULL); } // expect: error fixed: safe
void entropy(void) { getentropy(text, N); } // expect: error fixed: safe
void noise(void) { arc4random_buf(text, N); } // expect: error fixed: safe
void terminal(void) { ttyname_r(0, text, N); } // expect: error fixed: safe
void path(void) { confstr(_CS_PATH, text, N); } // expect: error fixed: safe
void groups(void) { getgroups(N, (gid_t *)numbers); } // expect: error fixed: safe
void attribute(void) { getxattr(".", "user.a", text, N); } // expect: error fixed: safe
void reason(void) { strerror_r(1, text, N); } // expect: error fixed: safe
void copy(void) { strcpy_s(text, N, "a"); } // expect: error fixed: safe
void move(void) { memcpy_s(text, N, "a", 1); } // expect: error fixed: safe

void user(void)
{
    struct passwd entry, *found;
    getpwnam_r("root", &entry, text, N, &found); // expect: error
}

void host(void)
{
    struct sockaddr_storage address = {0};
    getnameinfo((void *)&address, sizeof address, text, N, NULL, 0, 0); // expect: error fixed: safe
}

void match(void)
{
    regex_t pattern;
    regmatch_t found[16];
    regcomp(&pattern, "a", 0);
    regexec(&pattern, "a", N, found, 0); // expect: error
}

void widen(void)
{
    wchar_t wide[16];
    const char *rest = "a";
    mbsrtowcs(wide, &rest, N, NULL); // expect: error
}

void complain(unsigned i)
{
    if (i >= 16)
        err(1, "%u", i);
    warn("%u", i);
    text[i] = 0; // expect: safe
}

void *search(void) { return memchr(text, ',', N); } // expect: undecided|warning|error fixed: safe
void *short_string(void) { return memchr("abc", 0, 100); } // expect: safe

void *received(int fd)
{
    unsigned char length = 0;
    read(fd, &length, 1);
#ifdef FIXED
    length %= 17;
#endif
    return memchr(text, ',', length); // expect: warning fixed: safe
}
