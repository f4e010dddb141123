/* Pointers that alias, and pointers that only seem to. The tests name them. */
#include <pthread.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct box { int *held; };
struct pair { char head[4]; char tail[4]; int last; };
static jmp_buf escape;
static int left, right;

static void parameters(int *one, int *other) { *one = *other + 1; }
static void crossed(int *even, int *odd) { *even = *odd; }
static void callee(int *inner) { *inner = 2; }
static void deref_free(int *unused, int *used) { *used = unused != NULL; }

static void through_memory(void) {
    int *block = malloc(8 * sizeof *block);
    struct box *box = malloc(sizeof *box), copy;
    int *stepped = block + 2;
    box->held = stepped;
    memcpy(&copy, box, sizeof copy);
    int *fetched = copy.held;
    int *direct = block + 1;
    int *again = direct + 1;
    *fetched = *again = 1;
}

static void reuse(int rounds) {
    for (int i = 0; i < rounds; i++) {
        int *earlier = malloc(sizeof *earlier);
        *earlier = 1;
        free(earlier);
        int *later = malloc(sizeof *later);
        *later = 2;
        free(later);
    }
}

static void on_stack_first(void) { int first[2]; callee(first); }
static void on_stack_second(void) { int second[2]; callee(second); }

static void scopes(int n) {
    { int vla_one[n]; vla_one[0] = 1; }
    { int vla_two[n]; vla_two[0] = 2; }
}

static void ends(struct pair *pair, int n) {
    char below[16], above[16];
    for (char *p = below; p != below + n; p++) *p = 0;
    for (char *q = above; q != above + n; q++) *q = 0;
    for (char *r = pair->head; r != pair->head + n / 4; r++) *r = 0;
    pair->tail[0] = 1;
    char *low = malloc(n), *high = malloc(n);
    char *astray = low + (high - low);
    *high = astray == high;
}

static void leaves_pointer(void) { int *volatile stale = &left; *stale = 1; }
static int reads_uninitialised(void) {
    int *volatile unset;
    int *volatile set = &left;
    return unset == set;
}

static void jump(int depth) { depth ? jump(depth - 1) : longjmp(escape, 1); }
static void resumed(int *before, int *after) {
    *before = 1;
    if (!setjmp(escape))
        jump(3);
    *after = 2;
}

static void in_thread(int *shared, int *common) { *shared = *common; }
static void *thread(void *cell) {
    for (int i = 0; i < 3000; i++)
        in_thread(cell, cell), free(malloc(8));
    return NULL;
}

static void in_child(int *inherited, int *own) { *inherited = *own; }
static void (*volatile hook)(int *) = callee;

int main(int argc, char **argv) {
    int cell = 0, cells[2] = {0};
    int *outer = malloc(sizeof *outer);
    struct pair pair;
    pthread_t threads[2];
    *outer = 0;
    parameters(&cell, &cell);
    crossed(&left, &right), crossed(&right, &left);
    hook(outer);
    deref_free(&cell, &cell);
    through_memory();
    reuse(argc > 1 ? atoi(argv[1]) : 3);
    on_stack_first(), on_stack_second();
    scopes(argc);
    ends(&pair, 16);
    leaves_pointer(), reads_uninitialised();
    resumed(&cell, &cell);
    for (int i = 0; i < 2; i++)
        pthread_create(&threads[i], NULL, thread, &cells[i]);
    if (fork() == 0) {
        in_child(outer, outer);
        abort();
    }
    wait(NULL);
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
}
