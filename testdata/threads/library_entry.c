/* There is no main; an exported function frees its scratch space too soon. */
#include "common.h"

struct pass { const char *input; char *scratch; };

static void *encode(void *arg) {
    struct pass *pass = arg;
    pass->scratch[0] = pass->input[0]; /* BUG: thread-use-after-free */
    return NULL;
}

int encode_in_background(const char *input) {
    pthread_t thread;
    struct pass pass = {input, malloc(32)};
    START(thread, encode, &pass);
    if (!input[0]) {
        FIX(JOIN(thread);)
        free(pass.scratch);
        SLIP(JOIN(thread);)
        return -1;
    }
    JOIN(thread);
    free(pass.scratch);
    return 0;
}

static void *count(void *text) { return (void *)strlen(text); } /* BUG: thread-use-after-free */

void count_and_free(char *text) {
    pthread_t thread;
    START(thread, count, text);
    FIX(JOIN(thread);)
    free(text);
}
