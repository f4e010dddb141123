/* Chains in an array that is indexed by a hash of input. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct entry { struct entry *next; char *word; };
static struct entry *buckets[8];

static unsigned hash(const char *s)
{
    unsigned h = 0;
    while (*s)
        h = h * 31 + (unsigned char)*s++;
    return h % 8;
}

static void add(const char *word)
{
    struct entry *e = malloc(sizeof *e), **bucket = &buckets[hash(word)];
    if (!e || !(e->word = strdup(word)))
        exit(1);
    e->next = *bucket;
    *bucket = e;
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        add(argv[i]);
    for (int b = 0; b < 8; b++) {
        while (buckets[b]) {
            struct entry *e = buckets[b];
            buckets[b] = e->next;
#ifdef FIXED
            free(e->word);
            free(e);
#else
            free(e);
            free(e->word); /* BUG: use-after-free */
#endif
        }
    }
    return 0;
}
