/* What the library models say about allocating, freeing and keeping. */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void unseen(void *);
char *remembered;

void escapes_to_unseen_code(void) { unseen(malloc(1)); }
void held_by_a_global(void) { remembered = malloc(1); }
void kept_by_the_library(void) { char *s = strdup("A=1"); if (s) putenv(s); }
void handed_to_a_thread(void *(*work)(void *)) { pthread_t t; pthread_create(&t, NULL, work, malloc(1)); }
char *returned(void) { return malloc(1); }
void stored_for_the_caller(char **out) { *out = malloc(1); }
void held_at_exit(void) { char *p = calloc(1, 1); if (p) puts(p); exit(0); }
void free_of_null(void) { free(NULL); }

void only_borrowed(void)
{
    char *s = strdup("x"); /* BUG: leak */
    if (s)
        puts(s);
}

void global_overwritten(void)
{
    remembered = malloc(1); /* BUG: leak */
    remembered = malloc(2);
}

void unchecked_once(void)
{
    int *p = malloc(2 * sizeof *p);
    p[0] = 1; /* BUG: null-deref */
    p[1] = 2;
    free(p);
}

void realloc_onto_itself(void)
{
    char *p = malloc(1); /* BUG: leak */
    if (!p)
        return;
    p = realloc(p, 2);
    free(p);
}

void realloc_moves(void)
{
    char *old = malloc(1), *grown = realloc(old, 2);
    if (!grown) {
        free(old);
        return;
    }
    if (old)
        *old = 0; /* BUG: use-after-free */
    free(grown);
}

void printed_after_free(void)
{
    char *s = strdup("x");
    if (!s)
        return;
    free(s);
    printf("%p\n", (void *)s);
    printf("%s\n", s); /* BUG: use-after-free */
}

void passed_on_after_free(char *s)
{
    free(s);
    unseen(s); /* BUG: use-after-free */
}

void line_forgotten(FILE *in)
{
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, in) > 0) /* BUG: leak */
        puts(line);
}

void line_freed(FILE *in)
{
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, in) > 0)
        puts(line);
    free(line);
}

void printed_into_new_memory(int n)
{
    char *good, *bad;
    if (asprintf(&good, "%d", n) < 0)
        return;
    free(good);
    if (asprintf(&bad, "%d", n) >= 0) /* BUG: leak */
        puts(bad);
}

void aligned(void)
{
    void *p;
    if (posix_memalign(&p, 64, 64) == 0)
        free(p);
}

void separator_may_be_missing(void)
{
    char line[80];
    if (fgets(line, sizeof line, stdin))
        *strchr(line, '=') = 0; /* BUG: null-deref */
}

void separator_is_promised(char *line) { *strchr(line, '=') = 0; }

void copied_with_the_struct(void)
{
    struct box { char *p; long pad[3]; } a = { malloc(1) }, b = a;
    memset(&a, 0, sizeof a);
    free(a.p);
    free(b.p);
    free(b.p); /* BUG: double-free */
}
