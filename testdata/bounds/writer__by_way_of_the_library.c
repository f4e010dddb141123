/* Fields that are written by a callback from unseen code, or through a pointer that the library finds in memory. */
#include <sys/uio.h>

static char table[4];
void poll_events(void (*on_event)(void));

struct cursor { int at; };
static struct cursor *active;
static void on_event(void) { active->at += 4; }

int after_events(struct cursor *c)
{
    active = c;
    if (c->at < 0 || c->at > 3)
        return 0;
    poll_events(on_event);
    return table[c->at]; // expect: undecided|warning|error
}

struct header { int kind; int size; };
void set_kind(struct header *h, int kind) { h->kind = kind & 3; }
int of_kind(struct header *h) { return table[h->kind]; } // expect: undecided|warning|error

long receive(int fd, struct header *h)
{
    struct iovec part = {h, sizeof *h};
    return readv(fd, &part, 1);
}
