/* Stores the hourly target temperatures of a thermostat for one week. */
#include <stdbool.h>

#define DAYS 7
#define HOURS 24

static short target[DAYS * HOURS];

static bool slot_invalid(unsigned day, unsigned hour)
{
#ifdef FIXED
    return day >= DAYS || hour >= HOURS;
#else
    return day >= DAYS && hour >= HOURS;
#endif
}

int schedule_set(unsigned day, unsigned hour, int tenths)
{
    if (slot_invalid(day, hour))
        return -1;
    if (tenths < 50 || tenths > 300)
        return -2;
    target[day * HOURS + hour] = tenths; /* BUG: bounds */
    return 0;
}

int schedule_at(unsigned long hours_since_monday)
{
    return target[hours_since_monday % (DAYS * HOURS)];
}

#ifdef DRIVER
int main(void)
{
    schedule_set(1, 6, 205);
    schedule_set(7, 6, 190);
    return 0;
}
#endif
