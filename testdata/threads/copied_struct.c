/* Each thread gets a copy of the options, but the copies share their text. */
#include "common.h"

struct options { int level; char *name; };

static void *work(void *arg) {
    struct options own = *(struct options *)arg;
    free(arg);
    free(own.name); /* BUG: thread-double-free */
    return NULL;
}

int main(int argc, char **argv) {
    pthread_t threads[2];
    struct options *defaults = malloc(sizeof *defaults);
    defaults->level = argc;
    defaults->name = strdup(argv[0]);
    for (int i = 0; i < 2; i++) {
        struct options *copy = malloc(sizeof *copy);
        *copy = *defaults;
        FIX(copy->name = strdup(defaults->name);)
        START(threads[i], work, copy);
    }
    for (int i = 0; i < 2; i++)
        JOIN(threads[i]);
}
