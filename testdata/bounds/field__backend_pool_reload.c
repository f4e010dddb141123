/* Spreads requests over a pool of backends whose size can be reconfigured. */
#include <stdlib.h>

struct pool {
    unsigned long *served;
    unsigned size, next;
};

int pool_open(struct pool *p)
{
    p->size = 4;
    p->next = 0;
    p->served = calloc(p->size, sizeof *p->served);
    return p->served ? 0 : -1;
}

int pool_reload(struct pool *p, unsigned size)
{
    unsigned long *served = size ? calloc(size, sizeof *served) : NULL;

    if (!served)
        return -1;
    free(p->served);
    p->served = served;
    p->size = size;
#ifdef FIXED
    p->next = 0;
#endif
    return 0;
}

unsigned pool_pick(struct pool *p)
{
    unsigned chosen = p->next;

    p->served[chosen]++; /* BUG: bounds */
    p->next = (chosen + 1) % p->size;
    return chosen;
}

#ifdef DRIVER
int main(void)
{
    struct pool p;
    if (pool_open(&p))
        return 2;
    for (int i = 0; i < 3; i++)
        pool_pick(&p);
    pool_reload(&p, 2);
    pool_pick(&p);
    return 0;
}
#endif
