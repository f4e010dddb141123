/* Names of colours meet in one helper and in one local choice, which must not merge them everywhere. */
#include <stdlib.h>
#include "claims.h"

static const char red[] = "red", green[] = "green", blue[] = "blue";

struct option {
    const char *colour;
    int *weight;
};

static void show(const char *text) {}

static const char *default_colour(void)
{
    const char *sample = rand() ? red : green;
    show(sample);
    return red;
}

static int is_default(struct option *option)
{
    const char title[] = "colour";
    const char *usual = default_colour();
    show(title);
    show(usual);
    no_alias(title, usual);
    return option->colour == usual;
}

int main(void)
{
    int level = 3;
    struct option chosen = {rand() ? green : blue, &level};
    return is_default(&chosen);
}
