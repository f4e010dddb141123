/* One function allocates each buffer for a count, but the two do not always change together. */
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct reused { int count; int *items; };
void set_up_reused(struct reused *s, int count)
{
    if (count < 1)
        return;
    s->count = count;
    if (!s->items)
        s->items = malloc(count * sizeof(int));
}
void clear_reused(struct reused *s) { for (int i = 0; i < s->count; i++) s->items[i] = 0; } // expect: undecided|warning|error

struct stale { int count; int *items; };
void set_up_stale(struct stale *s, int count, int keep)
{
    if (count < 1)
        return;
    s->items = malloc(count * sizeof(int));
    if (!keep)
        s->count = count;
}
void clear_stale(struct stale *s) { for (int i = 0; i < s->count; i++) s->items[i] = 0; } // expect: undecided|warning|error

struct halved { size_t count; char *items; };
void set_up_halved(struct halved *s, size_t count) { s->items = malloc(count); s->count = count; }
void copy_head(struct halved *to, struct halved *from) { memcpy(to, from, offsetof(struct halved, items)); }
int get_halved(struct halved *s, size_t i) { return i < s->count ? s->items[i] : 0; } // expect: undecided|warning|error

struct failed { int count; int *items; };
int set_up_failed(struct failed *s, int count)
{
    if (count < 1 || count > 9)
        return 0;
    s->count = count;
    int *items = malloc(count * sizeof(int));
    if (!items)
        return -1;
    s->items = items;
    return 0;
}
void clear_failed(struct failed *s) { for (int i = 0; i < s->count; i++) s->items[i] = 0; } // expect: undecided|warning|error

struct rest { int used; int *items; };
void set_up_rest(struct rest *s, int used)
{
    if (used >= 0 && used < 10) {
        s->used = used;
        s->items = malloc((10 - used) * sizeof(int));
    }
}
void reset_rest(struct rest *s) { s->used = 0; }
void clear_rest(struct rest *s) { for (int i = 0; i < 10 - s->used; i++) s->items[i] = 0; } // expect: undecided|warning|error
