/* A pointer-heavy workload: counts made-up words in a growing hash table, and sorts them by a tree. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct word {
    struct word *next, *smaller, *larger;
    unsigned hash, count;
    char text[];
};

struct table {
    struct word **buckets;
    size_t size, used;
};

static unsigned hash_of(const char *text) {
    unsigned hash = 2166136261u;
    while (*text)
        hash = (hash ^ (unsigned char)*text++) * 16777619u;
    return hash;
}

static void grow(struct table *table) {
    size_t size = 2 * table->size + 7;
    struct word **buckets = calloc(size, sizeof *buckets);
    for (size_t i = 0; i < table->size; i++) {
        for (struct word *word = table->buckets[i], *next; word; word = next) {
            next = word->next;
            word->next = buckets[word->hash % size];
            buckets[word->hash % size] = word;
        }
    }
    free(table->buckets);
    table->buckets = buckets, table->size = size;
}

static struct word *intern(struct table *table, const char *text) {
    if (table->used >= table->size)
        grow(table);
    unsigned hash = hash_of(text);
    struct word **link = &table->buckets[hash % table->size];
    while (*link && strcmp((*link)->text, text))
        link = &(*link)->next;
    if (!*link) {
        *link = calloc(1, sizeof **link + strlen(text) + 1);
        (*link)->hash = hash;
        strcpy((*link)->text, text);
        table->used++;
    }
    return *link;
}

static void insert(struct word **root, struct word *word) {
    while (*root)
        root = strcmp(word->text, (*root)->text) < 0 ? &(*root)->smaller : &(*root)->larger;
    *root = word;
}

static unsigned digest(const struct word *word, unsigned sum) {
    return word ? digest(word->larger, digest(word->smaller, sum) * 31 + word->count) : sum;
}

int main(int argc, char **argv) {
    struct table table = {0};
    struct word *root = NULL;
    unsigned state = 1;
    for (long left = argc > 1 ? atol(argv[1]) : 500000; left > 0; left--) {
        char text[5] = {0};
        for (int i = 0; i < 4; i++)
            text[i] = 'a' + ((state = state * 1103515245 + 12345) >> 16) % 12;
        struct word *word = intern(&table, text);
        if (word->count++ == 0)
            insert(&root, word);
    }
    printf("%zu words, digest %u\n", table.used, digest(root, 0));
}
