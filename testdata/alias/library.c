/* Library functions that return a pointer, store one or keep one. */
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include "claims.h"

void copied(void) { char to[4], from[4] = "a"; must_alias(strcpy(to, from), to); }
void appended(void) { char to[4] = ""; must_alias(strncat(to, "a", 1), to); }
void searched(void) { char text[] = "ab"; must_alias(strchr(text, 'b'), text + 1); }
void found(void) { char text[] = "ab"; must_alias(strstr(text, "b"), text + 1); }
void line(void) { char text[9]; must_alias(fgets(text, 9, stdin), text); }
void number(void) { char text[] = "1x", *end; strtol(text, &end, 10); must_alias(end, text + 1); }
void tokens(void) { char text[] = "a b"; strtok(text, " "); must_alias(strtok(0, " "), text + 2); }
void grown(void) { int a, **list = malloc(8); *list = &a; list = realloc(list, 16); must_alias(*list, &a); }
void environment(void) { must_alias(getenv("A"), getenv("A")); }
void put_and_got(void) { static char entry[] = "A=1"; putenv(entry); must_alias(getenv("A"), entry + 2); }
void error_number(void) { must_alias(&errno, &errno); }
void broken_down(time_t now) { struct tm parts; must_alias(gmtime_r(&now, &parts), &parts); }
void shared_result(time_t now) { must_alias(gmtime(&now), localtime(&now)); }

static int sorted[4];
static int compare(const void *a, const void *b) { must_alias(b, &sorted[2]); return 0; }
void sort(void) { qsort(sorted, 4, sizeof *sorted, compare); }
void search(int key) { must_alias(bsearch(&key, sorted, 4, sizeof *sorted, compare), &sorted[1]); }

static int handed;
static void *start(void *argument) { must_alias(argument, &handed); return argument; }
void thread(void)
{
    pthread_t id;
    void *result;
    pthread_create(&id, 0, start, &handed);
    pthread_join(id, &result);
    must_alias(result, &handed);
}
void specific(pthread_key_t key) { int a; pthread_setspecific(key, &a); must_alias(pthread_getspecific(key), &a); }
