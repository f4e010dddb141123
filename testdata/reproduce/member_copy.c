/* A copy that no input takes out of its struct. */
#include <string.h>
struct user { char name[8]; char home[64]; int id; };
void user_rename(struct user *user, const char *name)
{
#ifdef FIXED
    if (strlen(name) < sizeof user->name)
#else
    if (strlen(name) <= sizeof user->name)
#endif
        strcpy(user->name, name); /* OVERFLOWS */
}
