/* Correct code whose callers have a contract to keep. No witness may break it. */
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Pushes and pops that callers balance. */
static int operands[8];
static int height;
void operand_push(int x) { operands[height++] = x; }
int operand_pop(void) { return operands[--height]; }
int operand_top(void) { return operands[height - 1]; }

/* Only one direction is guarded. */
static int frames[4];
static int depth;
int frame_enter(int x)
{
    if (depth == 4)
        return -1;
    frames[depth++] = x;
    return 0;
}
int idle;
void frame_leave(void)
{
    if (--depth == 0)
        idle = 1;
}

/* The loop compares the count, but is no guard on it. */
static int members[4];
static int member_count;
void member_add(int x)
{
    for (int i = 0; i < member_count; i++)
        if (members[i] == x)
            return;
    members[member_count++] = x;
}

/* Neither is a test for being empty, a high-water mark or a mask on the way. */
static char queue[6];
static int head, tail, woken, most;
void enqueue(char c)
{
    if (head == tail)
        woken++;
    queue[tail++] = c;
    if (tail > most)
        most = tail;
}
int dequeue(void) { return head == tail ? -1 : queue[head++]; }

static uint8_t bits[2];
static unsigned bit_count;
void put_bit(int bit)
{
    bits[bit_count >> 3] |= (bit != 0) << (bit_count & 7);
    bit_count++;
}

/* There are never more owners than slots. */
static char taken[4];
int slot_take(void)
{
    int i = 0;
    while (taken[i])
        i++;
    taken[i] = 1;
    return i;
}

/* The count goes up in one place, and bounds a loop in another. */
static int scores[4];
static int players;
void player_join(void) { players++; }
int score_total(void)
{
    int total = 0;
    for (int i = 0; i < players; i++)
        total += scores[i];
    return total;
}

/* log_open() comes first. */
static int *entries;
static size_t used, room;
void log_open(void)
{
    room = 4;
    used = 0;
    entries = malloc(room * sizeof *entries);
}
void log_add(int x)
{
    if (used == room)
        entries = realloc(entries, (room *= 2) * sizeof *entries);
    entries[used++] = x;
}
void log_close(void)
{
    free(entries);
    entries = NULL;
    used = room = 0;
}

/* A selection is made before it is used. */
static int widths[3], selected = -1;
void select_first(void) { selected = 0; }
void select_none(void) { selected = -1; }
int selected_width(void) { return selected < 3 ? widths[selected] : 0; }

/* The key is known to be there. */
static int keys[4] = {10, 20, 30, 40}, values[4];
static int position_of(int key)
{
    for (int i = 0; i < 4; i++)
        if (keys[i] == key)
            return i;
    return -1;
}
int value_of(int key) { return values[position_of(key)]; }

static const char *const units[] = {"metre", "second", "kelvin"};
int unit_value(const char *name)
{
    static const int scale[3] = {1, 60, 273};
    int i = 0;
    while (i < 3 && strcmp(units[i], name))
        i++;
    return scale[i];
}

/* Parameters have ranges. */
int leap_days(int year)
{
    static const char days[8] = {0, 0, 1, 1, 1, 1, 2, 2};
    return days[year - 1970];
}
int century_of(int year)
{
    static const char names[3] = {1, 2, 3};
    return names[year / 100 - 19];
}
int digit_sum(unsigned n, unsigned base)
{
    char digits[11];
    int count = 0, sum = 0;
    do
        digits[count++] = n % base;
    while (n /= base);
    while (count)
        sum += digits[--count];
    return sum;
}
int *pairs(int even)
{
    int *p = malloc(even * sizeof *p);
    for (int i = 0; p && i < even; i += 2)
        p[i] = p[i + 1] = i;
    return p;
}
char *with_header(size_t size)
{
    char *p = malloc(size);
    for (int i = 0; p && i < 12; i++)
        p[i] = 0;
    return p;
}
static int walk(int *path, int at, int left) { return path[at] = left ? walk(path, at + 1, left - 1) : 0; }
int walk_down(int levels)
{
    int path[4];
    return walk(path, 0, levels);
}

/* Strings have forms. */
int short_name(const char *name)
{
    char copy[8];
    int n = 0;
    while (*name)
        copy[n++] = *name++;
    return n ? copy[0] : 0;
}
char *without_equals(const char *setting)
{
    char *out = malloc(strlen(setting)), *p = out;
    if (!out)
        return NULL;
    for (; *setting; setting++)
        if (*setting != '=')
            *p++ = *setting;
    *p = 0;
    return out;
}
char *from_hex(const char *hex)
{
    size_t length = strlen(hex);
    char *out = malloc(length / 2);
    for (size_t i = 0; out && i < length; i += 2)
        out[i / 2] = hex[i];
    return out;
}
int nesting(const char *balanced)
{
    char open[64];
    int n = 0, last = 0;
    for (; *balanced; balanced++)
        if (*balanced == '(' && n < 64)
            open[n++] = 1;
        else if (*balanced == ')')
            last = open[--n];
    return last;
}
int span_sum(const char *begin, const char *end)
{
    char copy[16];
    int n = 0;
    while (begin != end)
        copy[n++] = *begin++;
    return n ? copy[0] : 0;
}

/* Structs are as the program left them. */
struct row { int count; int cells[4]; int sum; };
void row_sum(struct row *r)
{
    for (int i = 0; i < r->count; i++)
        r->sum += r->cells[i];
}
void row_clear(struct row *r) { r->count = 0; }
void row_add(struct row *r, int x) { r->cells[r->count++] = x; }

struct vector { int *data; size_t length, capacity; };
struct vector *vector_new(size_t capacity)
{
    struct vector *v = calloc(1, sizeof *v);
    v->data = malloc((v->capacity = capacity) * sizeof(int));
    return v;
}
void vector_push(struct vector *v, int x)
{
    if (v->length == v->capacity)
        v->data = realloc(v->data, (v->capacity *= 2) * sizeof(int));
    v->data[v->length++] = x;
}
int vector_at(struct vector *v, size_t i) { return v->data[i]; }
int vector_first(struct vector *v) { return v->data[0]; }

struct shape { int kind; };
struct polygon { struct shape base; int corners; int x[4]; };
struct shape *shape_point(void) { return calloc(1, sizeof(struct shape)); }
struct shape *shape_polygon(void) { return calloc(1, sizeof(struct polygon)); }
int polygon_corners(struct shape *s) { return ((struct polygon *)s)->corners; }
int polygon_width(struct shape *s)
{
    int width = 0;
    for (int i = 0; s->kind >= 0 && i < 4; i++)
        width += ((struct polygon *)s)->x[i];
    return width;
}

/* A function that we cannot see may never return. */
void fail(const char *why);
static int ids[2], id_count;
void id_add(int id)
{
    if (id_count >= 2)
        fail("full");
    ids[id_count++] = id;
}

/* The file holds the same both times. */
char *slurp(FILE *f)
{
    size_t n = 0;
    char *text;
    int c;
    while (getc(f) != EOF)
        n++;
    rewind(f);
    text = malloc(n + 1);
    for (n = 0; text && (c = getc(f)) != EOF; n++)
        text[n] = c;
    return text;
}
