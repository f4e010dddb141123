/* A struct that is laid over the text of an argument keeps no invariant. */
static char table[4];
struct key { char code; };

static void set(struct key *k, int n) { k->code = n & 3; }

static int use(struct key *k)
{
    char code = k->code;
    return table[code]; // expect: undecided|warning|error
}

int main(int argc, char **argv)
{
    struct key k;
    set(&k, argc);
    return use(&k) + use((struct key *)argv[0]);
}
