/* Prints the caption of a photograph: its place followed by the date it was taken. */
#include <stdio.h>
#include <string.h>
#include <time.h>

int print_caption(FILE *out, const char *place, const struct tm *taken)
{
    char caption[48], date[32];

    if (strftime(date, sizeof date, ", %d %B %Y", taken) == 0)
        return -1;
#ifdef FIXED
    if (strlen(place) + strlen(date) >= sizeof caption)
#else
    if (strlen(place) >= sizeof caption)
#endif
        return -1;
    strcpy(caption, place);
    strcat(caption, date); /* BUG: bounds */
    return fprintf(out, "%48s\n", caption) < 0 ? -1 : 0;
}

#ifdef DRIVER
int main(void)
{
    struct tm taken = {.tm_year = 119, .tm_mon = 8, .tm_mday = 21};
    print_caption(stdout, "Porto", &taken);
    print_caption(stdout, "Harbour at Santa Cruz de La Palma", &taken);
    return 0;
}
#endif
