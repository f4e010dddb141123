/* A pointer that shares a union with an integer is taken to come from unseen code. */
#include <stdlib.h>

struct pair { long first, second; };
struct value { int is_pair; union { long number; struct pair *pair; } as; };

static void make(struct value *v, int is_pair)
{
    v->is_pair = is_pair;
    if (is_pair)
#ifdef FIXED
        v->as.pair = malloc(sizeof *v->as.pair);
#else
        v->as.pair = malloc(sizeof v->as.pair);
#endif
    else
        v->as.number = is_pair;
}

static void clear(struct value *v)
{
    struct pair *pair = v->is_pair ? v->as.pair : NULL;
    if (pair)
        pair->second = 0; // expect: undecided|warning|error
    free(pair);
}

int main(int argc, char **argv)
{
    struct value value;
    make(&value, argc);
    clear(&value);
    return 0;
}
