/* Each program here has its bugs on the lines marked BUG, and none when it is compiled with -DFIXED. */
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef FIXED
#define FIX(...) __VA_ARGS__
#define SLIP(...)
#else
#define FIX(...)
#define SLIP(...) __VA_ARGS__
#endif

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
#define LOCK() pthread_mutex_lock(&mutex)
#define UNLOCK() pthread_mutex_unlock(&mutex)
#define START(thread, function, argument) pthread_create(&(thread), NULL, function, argument)
#define JOIN(thread) pthread_join(thread, NULL)
