#include <stddef.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char *argv[]) {
    if (argc < 2) {
        fprintf(stderr, "usage: %s word...\n", argv[0]);
        return 1;
    }
    size_t len = strlen(argv[1]);
    for (int i = 2; i < argc; i++) {
        size_t j = 0;
        while (j < len && argv[i][j] == argv[1][j])
            j++;
        len = j;
    }
    argv[1][len] = '\0';
    puts(argv[1]);
    return 0;
}
