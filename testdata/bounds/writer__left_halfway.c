/* Each writer raises the size, and may be left before it has made the room. */
#include <pthread.h>
#include <setjmp.h>
#include <stdlib.h>

static jmp_buf failure;
static void refuse(size_t size) { if (size > 5) longjmp(failure, 1); }

struct jumped { char *data; size_t size; };
static struct jumped *the_jumped;

static void make_jumped(struct jumped *b, size_t size) { b->data = malloc(size); b->size = size; }

static void clear_jumped(struct jumped *b)
{
    for (size_t i = 0; i < b->size; i++)
        b->data[i] = 0;  // expect: undecided|warning|error
}

static void grow_jumped(struct jumped *b, size_t size)
{
    b->size = size;
    refuse(size);
    b->data = malloc(size);
}

void use_jumped(void)
{
    the_jumped = malloc(sizeof *the_jumped);
    make_jumped(the_jumped, 4);
    if (!setjmp(failure))
        grow_jumped(the_jumped, 8);
    clear_jumped(the_jumped);
}

struct exited { char *data; size_t size; };
static struct exited *the_exited;

static void make_exited(struct exited *b, size_t size) { b->data = malloc(size); b->size = size; }

static void clear_exited(struct exited *b)
{
    for (size_t i = 0; i < b->size; i++)
        b->data[i] = 0;  // expect: undecided|warning|error
}

static void grow_exited(struct exited *b, size_t size)
{
    b->size = size;
    if (size > 5)
        exit(0);
    b->data = malloc(size);
}

static void last_exited(void) { clear_exited(the_exited); }

void use_exited(void)
{
    the_exited = malloc(sizeof *the_exited);
    make_exited(the_exited, 4);
    atexit(last_exited);
    grow_exited(the_exited, 8);
}

struct ended { char *data; size_t size; };
static struct ended *the_ended;

static void make_ended(struct ended *b, size_t size) { b->data = malloc(size); b->size = size; }

static void clear_ended(struct ended *b)
{
    for (size_t i = 0; i < b->size; i++)
        b->data[i] = 0;  // expect: undecided|warning|error
}

static void grow_ended(struct ended *b, size_t size)
{
    b->size = size;
    if (size > 5)
        pthread_exit(NULL);
    b->data = malloc(size);
}

static void *work_ended(void *b) { grow_ended(b, 8); return NULL; }

void use_ended(void)
{
    the_ended = malloc(sizeof *the_ended);
    make_ended(the_ended, 4);
    pthread_t thread;
    pthread_create(&thread, NULL, work_ended, the_ended);
    pthread_join(thread, NULL);
    clear_ended(the_ended);
}
