/* A parser that reads the operand of its last opcode. The buffer must have just the size of its contract. */
#include <stddef.h>
int sum_operands(const unsigned char *code, size_t size)
{
    int sum = 0;
    for (size_t at = 0; at < size; at++) {
#ifdef FIXED
        if (at + 1 == size)
            break;
#endif
        if (code[at] == 0x90)
            sum += code[++at]; /* OVERFLOWS */
    }
    return sum;
}
