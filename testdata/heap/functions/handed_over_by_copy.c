/* A callee that copies a struct takes over its pointers. Whether it may refuse here is only a guess. */
#include <stdlib.h>
#include <string.h>

struct job { char *text; long order; };
struct pool { int stopping; struct job *slot; char title[16]; };

static void submit(struct pool *pool, const struct job *job)
{
    if (!pool->stopping)
        *pool->slot = *job;
}

void submitted(struct pool *pool)
{
    struct job job = { malloc(8), 1 };
    submit(pool, &job);
}

static void name(struct pool *pool, const char *title)
{
    if (!pool->stopping)
        memcpy(pool->title, title, 16);
}

void only_its_bytes_are_kept(struct pool *pool)
{
    char *title = calloc(1, 16); /* BUG: leak */
    if (title)
        name(pool, title);
}
