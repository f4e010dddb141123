#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define WIDTH 16

static void row(unsigned offset, const unsigned char *b, size_t n)
{
    char out[10 + WIDTH * 3 + 2 + WIDTH + 2];
    char *p = out + sprintf(out, "%08x  ", offset);
    for (size_t i = 0; i < WIDTH; i++) {
        if (i < n) {
            p += sprintf(p, "%02x ", b[i]);
        } else {
            memset(p, ' ', 3);
            p += 3;
        }
        if (i == 7)
            *p++ = ' ';
    }
    *p++ = '|';
    for (size_t i = 0; i < n; i++)
        *p++ = isprint(b[i]) ? b[i] : '.';
    strcpy(p, "|");
    puts(out);
}

int main(void)
{
    unsigned char b[WIDTH];
    unsigned offset = 0;
    for (size_t n; (n = fread(b, 1, WIDTH, stdin)) != 0; offset += n)
        row(offset, b, n);
    return 0;
}
