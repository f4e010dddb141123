/* Only the library's own functions make the state that overflows, and it stays inside the struct. */
#include <stdlib.h>
struct stack { int items[4]; int depth; };
struct stack *stack_new(void) { return calloc(1, sizeof(struct stack)); }
void stack_push(struct stack *stack, int item)
{
#ifdef FIXED
    if (stack->depth < 4)
#else
    if (stack->depth <= 4)
#endif
        stack->items[stack->depth++] = item; /* OVERFLOWS */
}
