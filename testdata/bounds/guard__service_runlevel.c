/* Records which services start in each run level. */
#include <stdbool.h>
#include <stdint.h>

#define LEVELS 7

static uint32_t enabled[LEVELS];

static bool bad_level(int level)
{
#ifdef FIXED
    return level < 0 || level >= LEVELS;
#else
    return level < 0 && level >= LEVELS;
#endif
}

int service_enable(unsigned service, int level)
{
    if (service >= 32 || bad_level(level))
        return -1;
    enabled[level] |= UINT32_C(1) << service; /* BUG: bounds */
    return 0;
}

uint32_t services_at_boot(void)
{
    return enabled[3];
}

#ifdef DRIVER
int main(void)
{
    service_enable(4, 3);
    service_enable(4, 7);
    return 0;
}
#endif
