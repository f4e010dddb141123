/* Drops spent bullets by compacting a range and keeping its new end. */
#include <stddef.h>

struct bullet { short x, range; };

static struct bullet pool[16];
static struct bullet *pool_end = pool;

static struct bullet *advance(struct bullet *first, struct bullet *last)
{
    struct bullet *kept = first;

    for (; first != last; ++first)
        if (--first->range > 0)
            *kept++ = *first;
    return kept;
}

int bullet_fire(short x, unsigned char range)
{
    if (pool_end == &pool[16])
        return -1;
    *pool_end++ = (struct bullet){x, range};
    return 0;
}

ptrdiff_t bullets_update(void)
{
    pool_end = advance(pool, pool_end);
    return pool_end - pool;
}

#ifdef DRIVER
int main(void)
{
    for (int i = 0; i < 200; i++) {
        bullet_fire(1, i % 40);
        bullet_fire(2, 30);
        bullets_update();
    }
    return 0;
}
#endif
