// A member with counted_by or sized_by has as many elements as its counter says.
#include <stdlib.h>
#include <string.h>

struct packet { unsigned short length; unsigned char data[] __attribute__((counted_by(length))); };
struct series { long *samples __attribute__((counted_by(count))); int count; char unit; };
struct blob { size_t bytes; void *raw __attribute__((sized_by(bytes))); };
struct list { int count; int items[] __attribute__((counted_by(count))); };

void blank(struct packet *p) { memset(p->data, 0, p->length); }  // expect: assumed
void terminate(struct packet *p) { p->data[p->length] = 0; }  // expect: warning|error "as many as 'length' says"

unsigned by_cursor(const struct packet *p)
{
    unsigned total = 0;
    for (const unsigned char *at = p->data; at < p->data + p->length; at++)
        total += *at;  // expect: assumed
    return total;
}

void shift(struct series *s)
{
    for (int i = 0; i < s->count; i++) {
        long next = s->samples[i + 1];  // expect: warning|error
        s->samples[i] = next;  // expect: assumed
    }
}

long any(const struct series *s, int i) { return s->samples[i]; }  // expect: undecided
void copy(struct blob *b, const char *from) { memset(b->raw, 0, b->bytes + 1); }  // expect: warning|error

struct list *make(void)
{
    struct list *list = malloc(sizeof *list + 4 * sizeof(int));
    if (list)
        list->count = 4;  // expect: safe
    return list;
}

struct list *make_too_long(void)
{
    struct list *list = malloc(sizeof *list + 4);
    if (list)
        list->count = 4;  // expect: error "'count' is set to count elements past the end"
    return list;
}

void append(struct list *list, int item)
{
    list->count++;  // expect: undecided
    list->items[list->count - 1] = item;
}
