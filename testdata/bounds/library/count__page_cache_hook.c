/* A cache of a document's pages, which gets its memory from the host's allocator. */
#include <stddef.h>
#include <string.h>

struct host { void *(*obtain)(struct host *, size_t); };
struct document { struct host *host; unsigned pages; char **cache; };

char *cached_page(struct document *d, unsigned page)
{
#ifdef FIXED
    if (page >= d->pages)
#else
    if (page > d->pages)
#endif
        return NULL;
    if (!d->cache) {
        size_t bytes = d->pages * sizeof *d->cache;
        d->cache = d->host->obtain(d->host, bytes);
        if (!d->cache)
            return NULL;
        memset(d->cache, 0, bytes);
    }
    return d->cache[page]; /* BUG: bounds */
}
