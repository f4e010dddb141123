#include <stdio.h>
#include <stdlib.h>

static char *format(unsigned long long v, unsigned base, char *end)
{
    *--end = '\0';
    do
        *--end = "0123456789abcdefghijklmnopqrstuvwxyz"[v % base];
    while (v /= base);
    return end;
}

static void grouped(unsigned long long v)
{
    char plain[21], out[27];
    int n = sprintf(plain, "%llu", v), o = 0;
    for (int i = 0; i < n; i++) {
        if (i && (n - i) % 3 == 0)
            out[o++] = ',';
        out[o++] = plain[i];
    }
    out[o] = '\0';
    puts(out);
}

int main(int argc, char **argv)
{
    unsigned long base = argc > 1 ? strtoul(argv[1], NULL, 10) : 2;
    if (base < 2 || base > 36)
        base = 16;
    for (unsigned long long v; scanf("%llu", &v) == 1;) {
        char buf[65];
        printf("%s = ", format(v, base, buf + sizeof buf));
        grouped(v);
    }
    return 0;
}
