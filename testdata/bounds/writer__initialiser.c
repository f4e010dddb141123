/* A partly initialised array gives the initialiser an unnamed type, so it is not held against the invariant. */
struct ring { int head; int items[64]; };
#ifdef FIXED
static struct ring ring = {63, {1}};
#else
static struct ring ring = {64, {1}};
#endif

static void advance(struct ring *r) { r->head = (r->head + 1) & 63; }

static int peek(const struct ring *r)
{
    return r->items[r->head]; // expect: undecided|warning|error
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        advance(&ring);
    return peek(&ring);
}
