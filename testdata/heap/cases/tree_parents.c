/* A tree with parent links, freed without recursion. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { struct node *parent, *left, *right; int key; };

int main(int argc, char **argv)
{
    struct node *root = NULL;
    for (int i = 1; i < argc; i++) {
        int key = atoi(argv[i]);
        struct node **slot = &root, *parent = NULL;
        while (*slot) {
            parent = *slot;
            slot = key < parent->key ? &parent->left : &parent->right;
        }
        if ((*slot = malloc(sizeof **slot)))
            **slot = (struct node){ parent, NULL, NULL, key };
    }
    for (struct node *at = root; at;) {
        if (at->left) { /* BUG: use-after-free */
            at = at->left;
        } else if (at->right) {
            at = at->right;
        } else {
            struct node *parent = at->parent;
            if (parent && parent->left == at)
                parent->left = NULL;
#ifdef FIXED
            else if (parent)
                parent->right = NULL;
#endif
            free(at);
            at = parent;
        }
    }
    return 0;
}
