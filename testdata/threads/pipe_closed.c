/* The worker reports progress through a socket pair, and closes its end when it is done. */
#include "common.h"

#include <sys/socket.h>
#include <unistd.h>

struct job { int channel; char *text; };

static void *work(void *argument) {
    struct job *job = argument;
    int channel = job->channel;
    char *text = job->text;
    write(channel, "+", 1);
    puts(text); /* BUG: thread-use-after-free */
    close(channel);
    return NULL;
}

int main(void) {
    static struct job job;
    pthread_t thread;
    int ends[2];
    char progress[4];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) < 0)
        return 1;
    job.channel = ends[0];
    job.text = strdup("text");
    START(thread, work, &job);
    SLIP(read(ends[1], progress, sizeof progress);)
    FIX(while (read(ends[1], progress, sizeof progress) > 0) {})
    free(job.text);
}
