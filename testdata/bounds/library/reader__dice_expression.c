/* Computes the highest total of a dice expression such as "2d6+3>=4". */
#include <stdlib.h>
#include <string.h>

struct lexer {
    const char *src;
    size_t at, size;
};

#define AT_END(l) ((l)->at >= (l)->size)

static int peek(const struct lexer *l)
{
    return AT_END(l) ? -1 : (unsigned char)l->src[l->at];
}

static int accept(struct lexer *l, int c)
{
    if (peek(l) != c)
        return 0;
    l->at++;
    return 1;
}

static int accept_pair(struct lexer *l, int a, int b)
{
    if (peek(l) != a)
        return 0;
#ifdef FIXED
    if (l->at + 1 >= l->size)
        return 0;
#endif
    if (l->src[l->at + 1] != b) /* BUG: bounds */
        return 0;
    l->at += 2;
    return 1;
}

static unsigned number(struct lexer *l)
{
    unsigned v = 0;
    while (peek(l) >= '0' && peek(l) <= '9')
        v = v * 10 + (unsigned)(l->src[l->at++] - '0');
    return v;
}

int dice_best(const char *src, size_t size, unsigned *best, unsigned *target)
{
    struct lexer l = {src, 0, size};
    *best = *target = 0;
    do {
        unsigned v = number(&l);
        if (accept(&l, 'd'))
            v *= number(&l);
        *best += v;
    } while (accept(&l, '+'));
    if (accept_pair(&l, '>', '='))
        *target = number(&l);
    else if (accept(&l, '>'))
        *target = number(&l) + 1;
    return AT_END(&l) ? 0 : -1;
}
