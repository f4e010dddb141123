/* A large number, printed in full, in a struct that the caller fills. */
#include <stdio.h>
struct sample { const char *unit; double value; };
void sample_print(const struct sample *sample, FILE *out)
{
    char text[32];
    fputs(sample->unit, out);
#ifdef FIXED
    snprintf(text, sizeof text, "%.2f", sample->value);
#else
    sprintf(text, "%.2f", sample->value); /* OVERFLOWS */
#endif
    fputs(text, out);
}
