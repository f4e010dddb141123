/* Correct code that a run must follow exactly, or give up on. */
#include <ctype.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Pointers that leave an array member on purpose. */
struct record { int id; char name[4]; int rank; };
static int rank_of(char *name) { return ((struct record *)(name - offsetof(struct record, name)))->rank; }
int record_rank(void)
{
    struct record r = {1, "abc", 2};
    return rank_of(r.name);
}

static char screen[3][4];
void scroll_from(int top)
{
    for (int y = top == 1; y < 2; y++)
        memmove(screen[y], screen[y + 1], (2 - y) * sizeof screen[0]);
}
int screen_sum(void)
{
    int sum = 0, y = screen[0][0] & 0;
    for (char *cell = screen[y]; cell < screen[y] + sizeof screen; cell++)
        sum += *cell;
    return sum;
}

int aligned_block(void)
{
    char *raw = malloc(32 + 15), *block = (char *)(((uintptr_t)raw + 15) & ~(uintptr_t)15);
    for (int i = 0; raw && i < 32; i++)
        block[i] = i;
    free(raw);
    return 0;
}

/* The library's counts are exact. */
char *labelled(int number, const char *unit)
{
    int length = snprintf(NULL, 0, "%-3d%%%04x %.2s", number, number, unit);
    char *text = malloc(length + 1);
    if (text)
        sprintf(text, "%-3d%%%04x %.2s", number, number, unit);
    return text;
}
int word_lengths(FILE *in)
{
    char word[6], line[9], *end;
    int counts[9] = {0};
    while (fscanf(in, "%5s", word) == 1 && fgets(line, sizeof line, in)) {
        counts[strlen(word) + 3]++;
        counts[strcspn(line, ",\n")]++;
        strtol(line, &end, 0);
        counts[end - line]++;
        if (isdigit((unsigned char)line[0]) && line[0] != '9')
            counts[line[0] - '0']++;
    }
    return counts[0];
}
int fill_from(int fd)
{
    char block[10];
    size_t have = 0;
    ssize_t got;
    while (have < sizeof block - 1 && (got = read(fd, block + have, sizeof block - 1 - have)) > 0)
        have += got;
    block[have] = 0;
    return block[0];
}
static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
int smallest_name(void)
{
    static const char names[2] = "ab";
    int order[] = {7, 1, 9, 4};
    qsort(order, 4, sizeof *order, ascending);
    return names[order[0]];
}

/* Room is made for the most that a caller may add. */
struct text { char *data; size_t length, room; };
void text_init(struct text *t) { *t = (struct text){malloc(8), 0, 8}; }
void text_add_short(struct text *t, const char *at_most_eight)
{
    if (t->length + 8 > t->room)
        t->data = realloc(t->data, t->room += 8);
    while (*at_most_eight)
        t->data[t->length++] = *at_most_eight++;
}
void text_reserve(struct text *t, size_t more)
{
    if (t->length + more > t->room)
        t->data = realloc(t->data, t->room = t->length + more);
}
void text_add_reserved(struct text *t, char c) { t->data[t->length++] = c; }

/* An iterator is used only before its end. */
struct walk { int items[3]; int at, count; };
void walk_start(struct walk *w) { *w = (struct walk){{1, 2, 3}, 0, 3}; }
void walk_next(struct walk *w)
{
    if (w->at < w->count)
        w->at++;
}
int walk_item(struct walk *w) { return w->items[w->at]; }

/* Each end has its begin. */
static int marks[4], level;
int group_begin(void) { return level < 4 ? marks[level++] = 1 : 0; }
int group_end(void) { return level > 4 ? -1 : marks[--level]; }

/* Marks come from earlier calls. */
static char arena[16];
static size_t top;
size_t arena_mark(void) { return top; }
void arena_release(size_t mark) { top = mark; }
void arena_byte(char c)
{
    if (top != sizeof arena)
        arena[top++] = c;
}

/* The flag says that the second argument is long enough, and only known kinds are passed. */
int checksum(int wide, int count)
{
    static const char narrow[2], broad[8];
    const char *table = wide ? broad : narrow;
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += table[i];
    return sum;
}
int kind_size(int kind)
{
    static const int sizes[2] = {4, 8};
    int row = 2;
    switch (kind) {
    case 1001: row = 0; break;
    case 2002: row = 1; break;
    }
    return sizes[row];
}

/* Lists and texts have the length that is agreed. */
struct node { struct node *next; int key; };
int *keys_of(const struct node *list, size_t count)
{
    int *keys = malloc(count * sizeof *keys), n = 0;
    for (; keys && list; list = list->next)
        keys[n++] = list->key;
    return keys;
}
int *inner_keys(const struct node *two_or_more)
{
    int count = 0, *keys;
    for (const struct node *n = two_or_more; n; n = n->next)
        count++;
    keys = malloc(count * sizeof *keys);
    for (int i = 0; keys && i < 2; i++)
        keys[i] = 0;
    return keys;
}
char *initials(const char *two_words)
{
    size_t words = 1;
    char *out;
    for (const char *p = two_words; *p; p++)
        words += *p == ' ';
    out = malloc(words + 1);
    for (size_t i = 0; out && i < 3; i++)
        out[i] = 0;
    return out;
}
