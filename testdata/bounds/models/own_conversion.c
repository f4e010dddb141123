/* A program that adds conversions to printf may have given any letter a new meaning. */
#include <printf.h>
#include <stdio.h>

static int printed_items;
static char marks[1];

static int print_item(FILE *out, const struct printf_info *info, const void *const *values)
{
    return ++printed_items;
}

int item_types(const struct printf_info *info, size_t count, int *types, int *sizes);

int main(void)
{
    char text[32];
    register_printf_specifier('d', print_item, item_types);
    printed_items = 0;
    snprintf(text, sizeof text, "%d", 1);
    marks[printed_items] = 1; // expect: undecided|warning|error
}
