/* A detached worker posts when it is done with the buffer, or too early. */
#include "common.h"

static sem_t done;

static void *work(void *arg) {
    SLIP(sem_post(&done);)
    puts(arg); /* BUG: thread-use-after-free */
    FIX(sem_post(&done);)
    return NULL;
}

int main(void) {
    pthread_t thread;
    char *text = strdup("report");
    sem_init(&done, 0, 0);
    for (int i = 0; i < 10; i++) {
        START(thread, work, text);
        pthread_detach(thread);
    }
    for (int i = 0; i < 10; i++)
        sem_wait(&done);
    free(text);
}
