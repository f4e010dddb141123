#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char alphabet[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

int main(int argc, char **argv)
{
    signed char rev[256];
    memset(rev, -1, sizeof rev);
    for (int i = 0; alphabet[i]; i++)
        rev[(unsigned char)alphabet[i]] = i;
    for (int a = 1; a < argc; a++) {
        const unsigned char *s = (unsigned char *)argv[a];
        size_t len = strlen(argv[a]), n = 0;
        if (len == 0 || len % 4)
            continue;
        size_t pad = (s[len - 1] == '=') + (s[len - 2] == '=');
        unsigned char *out = malloc(len / 4 * 3);
        if (!out)
            return 1;
        for (size_t i = 0; i < len; i += 4) {
            unsigned v = 0;
            for (int k = 0; k < 4; k++)
                v = v << 6 | (rev[s[i + k]] < 0 ? 0 : rev[s[i + k]]);
            out[n++] = v >> 16;
            out[n++] = v >> 8;
            out[n++] = v;
        }
        fwrite(out, 1, n - pad, stdout);
        free(out);
    }
    return 0;
}
