/* Overflows whose only evidence is a real path. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ctype.h>
#ifdef FIXED
#define FIX(right, wrong) right
#else
#define FIX(right, wrong) wrong
#endif

struct list { int *items; size_t length, room; };
struct list *list_new(void)
{
    struct list *l = calloc(1, sizeof *l);
    if (l && !(l->items = malloc((l->room = 4) * sizeof(int))))
        abort();
    return l;
}
void list_add(struct list *l, int x)
{
    if (l->length >= l->room && !(l->items = realloc(l->items, (l->room *= 2) * sizeof(int))))
        abort();
    l->items[l->length++] = x; /* BUG: bounds */
}
void list_trim(struct list *l)
{
    if (l->length && !(l->items = realloc(l->items, l->length * sizeof(int))))
        abort();
    FIX(if (l->length) l->room = l->length, );
}

char *quoted(const char *text)
{
    size_t size = 1;
    char *copy, *out;
    for (const char *p = text; *p; p++)
        size += *p == '"' || FIX(*p == '\\', 0) ? 2 : 1;
    if (!(out = copy = malloc(size)))
        return NULL;
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            *out++ = '\\';
        *out++ = *text;
    }
    *out = 0; /* BUG: bounds */
    return copy;
}

const char **fields_of(const char *line)
{
    size_t count = FIX(1, 0), n = 0;
    const char **fields;
    for (const char *p = line; *p; p++)
        count += *p == ',';
    if (!(fields = malloc((count + 1) * sizeof *fields)))
        return NULL;
    fields[n++] = line;
    for (; *line; line++)
        if (*line == ',')
            fields[n++] = line + 1;
    fields[n] = NULL; /* BUG: bounds */
    return fields;
}

static int moves[FIX(15, 14)], move_count;
static void hanoi(int discs, int from, int to)
{
    if (!discs)
        return;
    hanoi(discs - 1, from, 3 - from - to);
    moves[move_count++] = 3 * from + to; /* BUG: bounds */
    hanoi(discs - 1, 3 - from - to, to);
}
void solve_towers(void)
{
    move_count = 0;
    hanoi(4, 0, 2);
}

static char line[12];
static int cursor;
void key_pressed(int key)
{
    if (key == '\b') {
        if (cursor > 0)
            cursor--;
    } else if (key == '\t') {
        if (cursor < FIX(8, 11))
            cursor = (cursor + 4) / 4 * 4;
    } else if (key == '\n') {
        line[cursor] = 0; /* BUG: bounds */
        cursor = 0;
    } else if (cursor < 11) {
        line[cursor++] = key;
    }
}

struct window { short samples[5]; int next; long sum; };
void window_init(struct window *w) { memset(w, 0, sizeof *w); }
void window_add(struct window *w, short sample)
{
    w->sum += sample - w->samples[w->next]; /* BUG: bounds */
    w->samples[w->next] = sample;
    if (++w->next > FIX(4, 5))
        w->next = 0;
}

int main(int argc, char **argv)
{
    int stack[6], depth = 0, c;
    while ((c = getchar()) != EOF) {
        if (isdigit(c) && depth < 6)
            stack[depth++] = c - '0';
        else if (c == '+' && depth >= FIX(2, 1)) {
            depth--;
            stack[depth - 1] += stack[depth]; /* BUG: bounds */
        }
    }
    return 0;
}
