/* A message that fills the buffer leaves no room for the terminator. */
#include <sys/socket.h>
int first_letter(int peer)
{
    char text[24];
#ifdef FIXED
    long got = recv(peer, text, sizeof text - 1, 0);
#else
    long got = recv(peer, text, sizeof text, 0);
#endif
    if (got < 0)
        return -1;
    text[got] = 0; /* OVERFLOWS */
    return text[0];
}
