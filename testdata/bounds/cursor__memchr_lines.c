#define _GNU_SOURCE
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void handle(const char *s, size_t n)
{
    if (n >= 4 && memcmp(s, "LOG ", 4) == 0) {
        s += 4;
        n -= 4;
    }
    const char *sp = memrchr(s, ' ', n);
    const char *last = sp ? sp + 1 : s;
    fwrite(last, 1, s + n - last, stdout);
    putchar('\n');
}

int main(void)
{
    char buf[128];
    size_t fill = 0;
    ssize_t n;
    while ((n = read(STDIN_FILENO, buf + fill, sizeof buf - fill)) > 0) {
        char *p = buf, *end = buf + fill + n, *nl;
        while ((nl = memchr(p, '\n', end - p)) != NULL) {
            handle(p, nl - p);
            p = nl + 1;
        }
        fill = end - p;
        memmove(buf, p, fill);
        if (fill == sizeof buf) {
            handle(buf, fill);
            fill = 0;
        }
    }
    handle(buf, fill);
    return 0;
}
