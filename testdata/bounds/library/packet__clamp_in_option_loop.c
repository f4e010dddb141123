/* Walks the options of an announcement and keeps the station name, cutting a long one short. */
#include <string.h>

enum { OPTION_NAME = 5 };
char station_name[24];

int station_announce(const unsigned char *option, int left)
{
    while (left) {
        int size, count;

        if (left < 2 || option[1] < 2 || option[1] > left)
            return -1;
        size = option[1];
        if (option[0] == OPTION_NAME) {
            count = size - 2;
#ifdef FIXED
            if (count >= sizeof station_name)
#else
            if (count > sizeof station_name)
#endif
                count = sizeof station_name - 1;
            memcpy(station_name, option + 2, count);
            station_name[count] = 0; /* BUG: bounds */
        }
        option += size;
        left -= size;
    }
    return 0;
}
