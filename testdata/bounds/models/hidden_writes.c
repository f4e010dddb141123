/* Calls that write memory which is not among their arguments. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static char marks[64];

void zone(const time_t *when)
{
    struct tm parts;
    if (daylight != 0)
        return;
    localtime_r(when, &parts);
    marks[daylight * 64] = 1; // expect: undecided|warning
}

void two_errors(void)
{
    const char *first = strerror(1000);
    size_t length = strlen(first);
    if (length >= sizeof marks)
        return;
    strerror(-1000000);
    marks[strlen(first)] = 1; // expect: undecided|warning
}

static const char *show(struct in_addr address) { return inet_ntoa(address); }

void two_addresses(struct in_addr from, struct in_addr to)
{
    char saved[8];
    const char *first = show(from);
    if (strlen(first) >= sizeof saved)
        return;
    show(to);
    marks[strlen(first) * 8] = 1; // expect: undecided|warning
}

void fields(void)
{
    char line[16] = "a,b,c", *rest;
    strtok_r(line, ",", &rest);
    if (line[3] != ',')
        return;
    strtok_r(NULL, ",", &rest);
    marks[line[3] - ','] = 1; // expect: undecided|warning
}

void tokens(void)
{
    char line[16] = "a,b,c";
    strtok(line, ",");
    marks[strlen(line)] = 1; // expect: safe
    if (line[3] != ',')
        return;
    strtok(NULL, ",");
    marks[line[3] - ','] = 1; // expect: undecided|warning
}

void separated(void)
{
    char line[16] = "a,b", *rest = line;
    strsep(&rest, ",");
    marks[strlen(line) - 3] = 1; // expect: undecided|warning
}

void entry(FILE *in)
{
    size_t capacity = 32;
    char *block = calloc(capacity, 1), *line = block;
    if (block && getdelim(&line, &capacity, ':', in) > 0 && line == block)
        marks[block[0]] = 1; // expect: undecided|warning
}

void callers_line(char *line)
{
    strtok(line, " ");
    size_t length = strlen(line + 4);
    strtok(NULL, " ");
    if (length == 7)
        marks[strlen(line + 4) - 7] = 1; // expect: undecided|warning
}

void callers_words(char *line)
{
    strtok(line, " ");
    if (line[5] != ' ')
        return;
    strtok(NULL, " ");
    marks[line[5] - ' '] = 1; // expect: undecided|warning
}
