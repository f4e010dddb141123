/* A mailbox guarded by two semaphores; the sender may skip the wait for room. */
#include "common.h"

static sem_t room, mail;
static char *box;

static void *receive(void *arg) {
    for (int i = 0; i < 3; i++) {
        sem_wait(&mail);
        char *letter = box;
        box = NULL;
        sem_post(&room);
        letter[0] = 0; /* BUG: thread-null-deref */
        free(letter);
    }
    return arg;
}

int main(void) {
    pthread_t thread;
    sem_init(&room, 0, 1);
    sem_init(&mail, 0, 0);
    START(thread, receive, NULL);
    for (int i = 0; i < 3; i++) {
        FIX(sem_wait(&room);)
        box = malloc(4);
        sem_post(&mail);
    }
    return JOIN(thread);
}
