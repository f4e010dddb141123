/* Keeps the digits of the latest barcode scan, without its prefix and check digit. */
#include <string.h>

#define PREFIX_LEN 3
#define CHECK_LEN 1
#define MAX_DIGITS 32

static char last_code[MAX_DIGITS + 1];

int barcode_store(const char *scan)
{
    int digits = (int)strnlen(scan, 256) - PREFIX_LEN - CHECK_LEN;

    if (scan[0] != ']')
        return -1;
#ifdef FIXED
    if (digits < 0 || digits > MAX_DIGITS)
#else
    if (digits > MAX_DIGITS)
#endif
        return -1;
    memset(last_code, 0, sizeof last_code);
    memcpy(last_code, scan + PREFIX_LEN, digits); /* BUG: bounds */
    return digits;
}

const char *barcode_last(void)
{
    return last_code;
}

#ifdef DRIVER
int main(void)
{
    barcode_store("]E04006381333931");
    barcode_store("]E0");
    return 0;
}
#endif
