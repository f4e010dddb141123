/* A list is walked without the lock under which its nodes are removed. */
#include "common.h"

struct node { struct node *next; int key; };
static struct node *list;

static void *remove_key(void *key) {
    LOCK();
    for (struct node **link = &list; *link; link = &(*link)->next)
        if ((*link)->key == (long)key) {
            struct node *found = *link;
            *link = found->next;
            free(found);
            break;
        }
    UNLOCK();
    return NULL;
}

int main(void) {
    pthread_t thread;
    int count = 0;
    for (int key = 0; key < 5; key++) {
        struct node *fresh = malloc(sizeof *fresh);
        fresh->next = list, fresh->key = key;
        list = fresh;
    }
    START(thread, remove_key, (void *)3);
    FIX(LOCK();)
    for (struct node *each = list; each; each = each->next) /* BUG: thread-use-after-free */
        count++;
    FIX(UNLOCK();)
    JOIN(thread);
    return count;
}
