// In the IR, the padding after a struct's last array looks like one more array of char.
#include <stdlib.h>

struct label { short code[1]; char text[6]; };
struct __attribute__((aligned(32))) block { int used; char data[4]; };
struct item { int id; };
struct shelf { int count; struct item items[3]; int spare; };

void one_element(struct label *label) { label->code[1] = 0; }  // expect: error

void grown(void)
{
    struct block *block = malloc(sizeof *block + 64);
    if (block)
        block->data[50] = 0;  // expect: safe
    free(block);
}

void before_the_first(void) { struct shelf shelf; shelf.items[-1].id = 0; }  // expect: error
