/* inet_ntoa's second call overwrites the string that was measured. The write is called safe. */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void)
{
    struct in_addr from = {0x01010101}, to = {0xfefefefe};
    const char *source = inet_ntoa(from);
    char *saved = malloc(strlen(source) + 1);
    if (!saved)
        return 1;
#ifndef FIXED
    puts(inet_ntoa(to));
#endif
    strcpy(saved, source); // expect: undecided|warning|error
    free(saved);
    return 0;
}
