/* Jobs pass through a queue with function pointers; the submitter keeps using one job's data. */
#include "common.h"

struct job { void (*run)(void *); void *data; struct job *next; };
struct pool {
    pthread_mutex_t lock;
    pthread_cond_t work;
    struct job *head, *tail;
    int closing, size;
    pthread_t *threads;
};

static void *serve(void *arg) {
    struct pool *pool = arg;
    for (;;) {
        pthread_mutex_lock(&pool->lock);
        while (!pool->head && !pool->closing)
            pthread_cond_wait(&pool->work, &pool->lock);
        struct job *job = pool->head;
        if (job && !(pool->head = job->next))
            pool->tail = NULL;
        pthread_mutex_unlock(&pool->lock);
        if (!job)
            pthread_exit(NULL);
        job->run(job->data);
        free(job);
    }
}

static struct pool *open_pool(int size) {
    struct pool *pool = calloc(1, sizeof *pool);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->work, NULL);
    pool->threads = calloc(size, sizeof *pool->threads);
    for (pool->size = 0; pool->size < size; pool->size++)
        START(pool->threads[pool->size], serve, pool);
    return pool;
}

static void submit(struct pool *pool, void (*run)(void *), void *data) {
    struct job *job = malloc(sizeof *job);
    *job = (struct job){run, data, NULL};
    pthread_mutex_lock(&pool->lock);
    *(pool->tail ? &pool->tail->next : &pool->head) = job;
    pool->tail = job;
    pthread_cond_signal(&pool->work);
    pthread_mutex_unlock(&pool->lock);
}

static void close_pool(struct pool *pool) {
    pthread_mutex_lock(&pool->lock);
    pool->closing = 1;
    pthread_cond_broadcast(&pool->work);
    pthread_mutex_unlock(&pool->lock);
    for (int i = 0; i < pool->size; i++)
        JOIN(pool->threads[i]);
    free(pool->threads);
    free(pool);
}

static void print_line(void *line) {
    puts(line);
    free(line);
}

int main(void) {
    struct pool *pool = open_pool(8);
    char text[80];
    while (fgets(text, sizeof text, stdin)) {
        char *line = strdup(text);
        submit(pool, print_line, line);
        fputs(SLIP(line) FIX(text), stderr); /* BUG: thread-use-after-free */
    }
    close_pool(pool);
}
