/* The log file is closed and forgotten while a thread still writes to it. */
#include "common.h"

static FILE *log_file;

static void *work(void *arg) {
    if (log_file)
        fprintf(log_file, "working\n"); /* BUG: thread-null-deref */
    return arg;
}

int main(void) {
    pthread_t thread;
    log_file = fopen("log", "w");
    START(thread, work, NULL);
    FIX(JOIN(thread);)
    FILE *old = log_file;
    log_file = NULL;
    SLIP(JOIN(thread);)
    return old && fclose(old);
}
