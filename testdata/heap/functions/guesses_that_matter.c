/* Only the guesses that can decide a block's fate count against a report on it. */
#include <stdio.h>
#include <stdlib.h>

struct job { int verbose, broken, queued, count; char *name, *text; struct job *next; };
void announce(struct job *);
void enqueue(char *);
#define COUNT_OF(job) ((job) ? (job)->count : 0)

int earlier_guess_is_about_something_else(struct job *job)
{
    char *buffer = malloc(8); /* BUG: leak */
    if (job->verbose)
        announce(job);
    for (struct job *each = job->next; each; each = each->next)
        announce(each);
    if (job->broken)
        return -1;
    free(buffer);
    return 0;
}

void earlier_guess_may_have_handed_it_on(struct job *job)
{
    char *buffer = malloc(8);
    if (job->queued)
        enqueue(buffer);
    if (!job->count)
        free(buffer);
}

void earlier_guess_sets_a_flag(struct job *job)
{
    char *buffer = malloc(8);
    int is_mine = 1;
    if (job->queued)
        is_mine = 0;
    if (job->count)
        enqueue(buffer);
    else if (is_mine)
        free(buffer);
}

static int prepare(struct job *job)
{
    if (job->broken)
        return -1;
    job->name = NULL;
    return 0;
}

int callee_fails_for_reasons_of_its_own(struct job *job)
{
    char *buffer = malloc(8); /* BUG: leak */
    if (prepare(job) < 0)
        return -1;
    free(buffer);
    return 0;
}

static int attach(struct job *job, char *text)
{
    if (job->broken || job->queued)
        return -1;
    job->text = text;
    return 0;
}
void callee_may_never_refuse_here(struct job *job) { attach(job, malloc(8)); }

static struct job *new_child(struct job *parent)
{
    struct job *job = calloc(1, sizeof *job);
    if (parent->queued)
        parent->next = job;
    return job;
}
void callee_may_always_attach_here(struct job *job) { new_child(job); }

void used_after_an_unrelated_guess(struct job *job, char *text)
{
    free(text);
    if (job->verbose)
        announce(job);
    if (job->broken)
        puts(text); /* BUG: use-after-free */
}

static void give_up(struct job *job)
{
    if (job->verbose)
        puts("giving up");
    if (job->count >= 0 || job->count < 0)
        exit(1);
}

void callee_ends_the_program(struct job *job)
{
    char *buffer = malloc(8);
    if (job->broken) {
        give_up(job);
        return;
    }
    free(buffer);
}

int a_macro_states_no_belief(struct job *job) { int count = COUNT_OF(job); return count + job->queued; }
