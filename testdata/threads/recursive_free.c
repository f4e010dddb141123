/* A tree is freed by recursion while a thread searches it. */
#include "common.h"

struct tree { struct tree *left, *right; };

static void destroy(struct tree *tree) {
    if (tree) {
        destroy(tree->left);
        destroy(tree->right);
        free(tree);
    }
}

static void *leftmost(void *arg) {
    struct tree *tree = arg;
    return tree->left; /* BUG: thread-use-after-free */
}

int main(void) {
    pthread_t thread;
    struct tree *root = calloc(1, sizeof *root);
    root->left = calloc(1, sizeof *root);
    root->left->left = calloc(1, sizeof *root);
    START(thread, leftmost, root);
    FIX(JOIN(thread);)
    destroy(root);
}
