/* Removes a key from a search tree, by recursion. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { int key; struct node *left, *right; };

static struct node *add(struct node *t, int key)
{
    if (!t) {
        t = calloc(1, sizeof *t); /* BUG: leak */
        if (t)
            t->key = key;
    } else if (key < t->key) {
        t->left = add(t->left, key);
    } else {
        t->right = add(t->right, key);
    }
    return t;
}

static struct node *without(struct node *t, int key)
{
    if (!t)
        return NULL;
    if (key < t->key) {
        t->left = without(t->left, key);
    } else if (key > t->key) {
        t->right = without(t->right, key);
    } else {
        struct node *rest = t->right;
#ifdef FIXED
        struct node **least = &rest;
        while (*least)
            least = &(*least)->left;
        *least = t->left;
#else
        if (!rest)
            rest = t->left;
#endif
        free(t);
        return rest;
    }
    return t;
}

static void destroy(struct node *t)
{
    if (t) {
        destroy(t->left);
        destroy(t->right);
        free(t);
    }
}

int main(int argc, char **argv)
{
    struct node *root = NULL;
    for (int i = 1; i < argc; i++)
        root = add(root, atoi(argv[i]));
    destroy(without(root, 5));
    return 0;
}
