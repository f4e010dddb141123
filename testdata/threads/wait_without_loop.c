/* Two consumers wake for one item, and do not look again. */
#include "common.h"

struct node { struct node *next; };
static pthread_cond_t filled = PTHREAD_COND_INITIALIZER;
static struct node *head;

static void *consume(void *arg) {
    LOCK();
    SLIP(if) FIX(while) (!head)
        pthread_cond_wait(&filled, &mutex);
    struct node *first = head;
    head = first->next; /* BUG: thread-null-deref */
    UNLOCK();
    free(first);
    return arg;
}

int main(void) {
    pthread_t a, b;
    START(a, consume, NULL);
    START(b, consume, NULL);
    for (int i = 0; i < 2; i++) {
        struct node *fresh = malloc(sizeof *fresh);
        LOCK();
        fresh->next = head;
        head = fresh;
        pthread_cond_broadcast(&filled);
        UNLOCK();
    }
    JOIN(a);
    JOIN(b);
}
