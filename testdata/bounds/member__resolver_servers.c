/* Collects the name servers and search domains of a resolver configuration. */
#include <stdio.h>
#include <string.h>

#define MAX_SERVERS 3
#define MAX_DOMAINS 6

struct resolver {
    unsigned server[MAX_SERVERS];
    char domain[MAX_DOMAINS][32];
    int nservers, ndomains;
};

void resolver_load(struct resolver *r, FILE *conf)
{
    char line[128];
    unsigned id;

    memset(r, 0, sizeof *r);
    while (fgets(line, sizeof line, conf)) {
        if (sscanf(line, "server %u", &id) == 1) {
#ifdef FIXED
            if (r->nservers < MAX_SERVERS)
#else
            if (r->nservers < MAX_DOMAINS)
#endif
                r->server[r->nservers++] = id; /* BUG: bounds */
        } else if (r->ndomains < MAX_DOMAINS) {
            if (sscanf(line, "search %31s", r->domain[r->ndomains]) == 1)
                r->ndomains++;
        }
    }
}

#ifdef DRIVER
#include <unistd.h>
static void feed(const void *data, size_t n)
{
    int fd[2];
    if (pipe(fd) || write(fd[1], data, n) < 0 || dup2(fd[0], 0) < 0)
        _exit(2);
    close(fd[1]);
}
int main(void)
{
    const char conf[] = "search lab\nserver 1\nserver 2\nserver 3\nserver 4\n";
    struct resolver r;
    feed(conf, sizeof conf - 1);
    resolver_load(&r, stdin);
    return 0;
}
#endif
