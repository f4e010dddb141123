/* Structs that are overwritten through a pointer whose type only a declaration, or the length, gives away. */
#include <string.h>
#include <unistd.h>

static char table[4];
#define GUARDED(name, size) \
    struct name { int at; char rest[size]; }; \
    void set_##name(struct name *s, int at) { s->at = at & 3; }

GUARDED(held, 4)
struct holder { struct held *held; };
void poison(struct holder *h) { memset(h->held, 255, sizeof *h->held); }
int use_held(struct held *s) { return table[s->at]; } // expect: undecided|warning|error

GUARDED(row, 8)
struct file { int count; struct row rows[]; };
long load(struct file *f, size_t size) { return read(0, f, size); }
int use_row(struct row *s) { return table[s->at]; } // expect: undecided|warning|error

GUARDED(listed, 12)
long load_second(struct listed **all) { return read(0, all[1], sizeof **all); }
int use_listed(struct listed *s) { return table[s->at]; } // expect: undecided|warning|error

GUARDED(current, 16)
struct current *current(void);
long load_current(void) { return read(0, current(), sizeof(struct current)); }
int use_current(struct current *s) { return table[s->at]; } // expect: undecided|warning|error

struct copied { int at; };
int use_copied(struct copied *s, const struct copied *other)
{
    if (s->at < 0 || s->at > 3)
        return 0;
    *s = *other;
    return table[s->at]; // expect: undecided|warning|error
}
