/* A struct that is returned by name is copied before its block ends. A pointer to it is not. */
struct pair { int first, second; };
struct wide { long parts[5]; };
union word { int number; float real; };
void fill(void *);

struct pair from_a_loop(int n)
{
    for (int i = 0;; i++) {
        struct pair found;
        fill(&found);
        if (found.first == n)
            return found;
    }
}

struct pair from_blocks_in_a_row(int n)
{
    {
        struct pair early;
        fill(&early);
        if (n)
            return early;
    }
    {
        struct pair late;
        fill(&late);
        return late;
    }
}

struct wide in_memory(int n)
{
    if (n) {
        struct wide some;
        fill(&some);
        return some;
    } else {
        struct wide none = { { 0 } };
        return none;
    }
}

union word from_a_case(int n)
{
    switch (n) {
    case 0: { union word zero; fill(&zero); return zero; }
    default: { union word other; fill(&other); return other; }
    }
}

struct pair through_a_pointer(void)
{
    struct pair *kept;
    {
        struct pair inner;
        fill(&inner);
        kept = &inner;
    }
    return *kept; /* BUG: dangling-stack */
}
