/* The program itself replaces one argument, and takes the terminator off another. */
#include <string.h>

static char dashes[2] = {'-', '-'};
static void replace(char **arguments) { arguments[1] = dashes; }
static void extend(char *text) { text[strlen(text)] = '/'; }

int main(int argc, char **argv)
{
    if (argc < 3)
        return 0;
    if (argc == 3) {
        replace(argv);
        return strlen(argv[1]); // expect: undecided|warning|error
    }
    extend(argv[2]);
    return strlen(argv[2]); // expect: undecided|warning|error
}
