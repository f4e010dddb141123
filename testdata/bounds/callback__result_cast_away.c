/* A pointer that comes back from unseen code is called as if it returned something else. */
struct pair { int first, second; };
void keep(void *function);
void *kept(void);

static int second(struct pair *p) { return p->second; }  // expect: undecided|warning|error
static void clear(struct pair *p, int to) { p->second = to; }  // expect: undecided|warning|error

void run(void)
{
    int half = 0;
    keep(second);
    keep(clear);
    ((void (*)(void *))kept())(&half);
    ((long (*)(void *, int))kept())(&half, 0);
}
