#include <stdio.h>
#include <string.h>

static char *show(unsigned mode)
{
    static char text[10];
    for (int i = 8; i >= 0; i--, mode >>= 1)
        text[i] = mode & 1 ? "rwx"[i % 3] : '-';
    return text;
}

int main(int argc, char **argv)
{
    static const char whos[] = "ugoa";
    static const unsigned masks[] = { 0700, 070, 07, 0777 };
    unsigned mode = 0644;
    const char *p = argv[argc - 1], *w;
    do {
        unsigned who = 0, perm = 0;
        for (; *p && (w = strchr(whos, *p)); p++)
            who |= masks[w - whos];
        char op = *p++;
        if (op != '+' && op != '-' && op != '=')
            return 1;
        for (;; p++) {
            switch (*p) {
            case 'r': perm |= 0444; continue;
            case 'w': perm |= 0222; continue;
            case 'x': perm |= 0111; continue;
            }
            break;
        }
        if (!who)
            who = 0777;
        if (op == '=')
            mode &= ~who;
        mode = op == '-' ? mode & ~(who & perm) : mode | (who & perm);
    } while (*p++ == ',');
    puts(show(mode));
    return 0;
}
