/* Hashes a symbol name through a pointer and length view, ignoring its sigil. */
#include <stdlib.h>
#include <string.h>

typedef struct { const char *ptr; size_t len; } view;

static view without_sigil(view v)
{
    if (v.len > 1 && (v.ptr[0] == '$' || v.ptr[0] == '@')) {
        v.ptr++;
#ifdef FIXED
        v.len--;
#endif
    }
    return v;
}

static unsigned view_hash(view v)
{
    unsigned h = 2166136261u;

    for (size_t i = 0; i < v.len; i++)
        h = (h ^ (unsigned char)v.ptr[i]) * 16777619u; /* BUG: bounds */
    return h;
}

char *symbol_store(const char *text, size_t len, unsigned *hash)
{
    char *stored = len ? malloc(len) : NULL;

    if (stored) {
        memcpy(stored, text, len);
        *hash = view_hash(without_sigil((view){stored, len}));
    }
    return stored;
}

#ifdef DRIVER
int main(void)
{
    unsigned h;
    free(symbol_store("total", 5, &h));
    free(symbol_store("$total", 6, &h));
    return 0;
}
#endif
