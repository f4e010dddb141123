/* A block from an arena is taken to be as large as was asked for, if the arena is the user's and has room. */
#include <stdlib.h>

struct arena { char *memory; int used, room; };
struct pool { char *memory; long used, room; };
struct point { int x, y; };

static void *take(struct arena *arena, int size)
{
    size = (size + 7) & ~7;
    if (!arena->memory)
        return malloc(size);
    if (arena->used + size > arena->room)
        return NULL;
    arena->used += size;
    return arena->memory + (arena->used - size);
}

static void *take_blindly(struct arena *arena, int size)
{
    if (!arena->memory)
        return malloc(size);
    arena->used += size;
    return arena->memory + (arena->used - size);
}

static void *take_from_own(struct pool *pool, int size)
{
    if (!pool->memory)
        return malloc(size);
    if (pool->used + size > pool->room)
        return NULL;
    pool->used += size;
    return pool->memory + (pool->used - size);
}

void use_own_memory(struct pool *pool, long room)
{
    static char memory[64];
    pool->memory = memory;
    pool->room = room;
}

void make_points(struct arena *arena, struct pool *pool)
{
    struct point *checked = take(arena, sizeof *checked);
    struct point *unchecked = take_blindly(arena, sizeof *unchecked);
    struct point *own = take_from_own(pool, sizeof *own);
    checked->y = 1; // expect: assumed
    unchecked->y = 1; // expect: undecided
    own->y = 1; // expect: undecided
}

/* Only a program that is started without even its name has no such entry. */
int main(int argc, char **argv)
{
    return argv[1] != NULL; // expect: assumed
}
