/* A variable of the environment goes through a variadic function, if a function that nobody defines agrees. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
int is_verbose(void);
void never_called(void);
static void say(const char *format, ...)
{
    char line[40];
    va_list values;
    va_start(values, format);
#ifdef FIXED
    vsnprintf(line, sizeof line, format, values);
#else
    vsprintf(line, format, values); /* OVERFLOWS */
#endif
    va_end(values);
    puts(line);
}
void greet(void)
{
    const char *name = getenv("VISITOR");
    if (name && is_verbose())
        say("%d: hello, %s", 1, name);
}
void other(void) { never_called(); }
