/* The log: one file that every thread and process maps, and that outlives a crash of any of them. */
#include "runtime.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

struct record {
    uint32_t word, thread;
    uint64_t value;
};

enum { KIND_BITS = 5, WINDOW = 1 << 18, DEFAULT_MEGABYTES = 2048 };

bool bc_started;
static char path[PATH_MAX];
static struct header *header;
static uint64_t limit;
static uint32_t process;
static pthread_key_t ending;

static PER_THREAD uint32_t thread, forked_thread;
static PER_THREAD char *window;
static PER_THREAD uint64_t window_start;
static PER_THREAD volatile bool writing;

static void fail(const char *cause) {
    dprintf(2, "boundscheck audit: cannot log to %s: %s\n", path, cause);
    _exit(125);
}

/* The file is opened anew each time, since the program may close descriptors that it does not know. */
static bool move_window(uint64_t start) {
    int saved = errno, cancelling;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancelling);
    int file = start < limit ? open(path, O_RDWR | O_CLOEXEC) : -1;
    void *mapped = MAP_FAILED;
    if (file >= 0 && posix_fallocate(file, start, WINDOW) == 0)
        mapped = mmap(window, WINDOW, PROT_READ | PROT_WRITE, MAP_SHARED | (window ? MAP_FIXED : 0), file, start);
    if (file >= 0)
        close(file);
    pthread_setcancelstate(cancelling, NULL);
    errno = saved;
    if (mapped == MAP_FAILED)
        return false;
    window = mapped, window_start = start;
    return true;
}

void bc_record(enum kind kind, uint32_t subject, uint64_t value) {
    if (!bc_started || header->full)
        return;
    if (!thread)
        bc_begin_thread();
    /* A signal handler must not move the window from under the record that it interrupted. */
    bool interrupted = writing;
    writing = true;
    uint64_t number = __atomic_fetch_add(&header->records, 1, __ATOMIC_RELAXED);
    uint64_t at = sizeof *header + __bc_header.names + number * sizeof(struct record);
    if ((window && at - window_start < WINDOW) || (!interrupted && move_window(at - at % WINDOW))) {
        struct record *record = (struct record *)(window + at % WINDOW);
        record->thread = thread, record->value = value;
        /* Last, so that a record that a crash tears is a hole. */
        __atomic_store_n(&record->word, subject << KIND_BITS | kind, __ATOMIC_RELEASE);
    } else if (!interrupted) {
        header->full = 1;
    }
    writing = interrupted;
}

static uint32_t new_thread(void) { return __atomic_add_fetch(&header->threads, 1, __ATOMIC_RELAXED); }

void bc_begin_thread(void) {
    if (thread || !bc_started)
        return;
    thread = new_thread();
    if (!process)
        process = thread;
    bc_record(THREAD, 0, process);
    pthread_setspecific(ending, &ending);
    __bc_register_thread_locals();
}

static void end_thread(void *unused) {
    bc_end_thread();
    if (window)
        munmap(window, WINDOW);
    window = NULL;
}

static void before_fork(void) {
    bc_begin_thread();
    bc_lock();
    bc_record(FORK, 0, forked_thread = new_thread());
}

static void in_child(void) {
    process = thread = forked_thread;
    bc_unlock();
}

/* Runs of one build add to one log. A log of another build is replaced, and any other file left alone. */
static int open_log(void) {
    for (;;) {
        struct header found;
        int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (file < 0 || flock(file, LOCK_EX))
            fail(strerror(errno));
        ssize_t size = read(file, &found, sizeof found);
        if (size == 0 && write(file, &__bc_header, sizeof found) == sizeof found &&
            write(file, __bc_names, __bc_header.names) == (ssize_t)__bc_header.names)
            return file;
        if (size <= 0)
            fail(strerror(errno));
        if (size < (ssize_t)sizeof found || memcmp(found.magic, __bc_header.magic, sizeof found.magic))
            fail("the file exists, and is not an audit log");
        if (!memcmp(&found, &__bc_header, offsetof(struct header, records)))
            return file;
        if (ftruncate(file, 0))
            fail(strerror(errno));
        close(file);
    }
}

__attribute__((constructor(101))) static void start(void) {
    const char *named = getenv("BOUNDSCHECK_AUDIT_LOG"), *megabytes = getenv("BOUNDSCHECK_AUDIT_MEGABYTES");
    snprintf(path, sizeof path, "%s", named && *named ? named : __bc_default_log);
    limit = (megabytes && atol(megabytes) > 0 ? atol(megabytes) : DEFAULT_MEGABYTES) * (UINT64_C(1) << 20);
    limit += __bc_header.names - __bc_header.names % WINDOW;
    int file = open_log();
    char absolute[PATH_MAX];
    header = mmap(NULL, sizeof *header, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (header == MAP_FAILED || !realpath(path, absolute))
        fail(strerror(errno));
    strcpy(path, absolute);
    flock(file, LOCK_UN); /* the mapping would keep the lock */
    close(file);
    pthread_key_create(&ending, end_thread);
    pthread_atfork(before_fork, bc_unlock, in_child);
    bc_started = true;
    bc_begin_thread();
    __bc_register_globals();
    errno = 0;
}

__attribute__((destructor(101))) static void finish(void) { bc_record(EXIT, 0, 0); }

void __bc_record(uint32_t kind, uint32_t subject, const void *value) { bc_record(kind, subject, (uintptr_t)value); }
