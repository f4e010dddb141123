/* Lists inside a list, read from standard input, with allocations through one wrapper. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct word { struct word *next; char text[]; };
struct line { struct line *next; struct word *words; };

static void *checked(size_t size)
{
    void *block = malloc(size);
    if (!block)
        exit(1);
    return block;
}

static void free_words(struct word *w)
{
    for (struct word *next; w; w = next) {
        next = w->next; /* BUG: use-after-free */
        free(w);
    }
}

int main(void)
{
    char buffer[80];
    struct line *lines = NULL;
    while (fgets(buffer, sizeof buffer, stdin)) {
        if (!lines || buffer[0] == '\n') {
            struct line *l = checked(sizeof *l);
            *l = (struct line){ lines, NULL };
            lines = l;
        } else if (buffer[0] == '-') {
            free_words(lines->words);
#ifdef FIXED
            lines->words = NULL;
#endif
        } else {
            struct word *w = checked(sizeof *w + strlen(buffer) + 1);
            strcpy(w->text, buffer);
            w->next = lines->words;
            lines->words = w;
        }
    }
    for (struct line *next; lines; lines = next) {
        next = lines->next;
        free_words(lines->words);
        free(lines);
    }
    exit(0);
}
