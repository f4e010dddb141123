// The guard asks for room for a whole message. Only one of size 0 would let the position reach the end.
struct message { unsigned char size; };
static unsigned char queue[192], used;

void send(const struct message *message)
{
    unsigned at = used;
    if (at + message->size > sizeof queue)
        return;
    queue[at] = message->size;  // expect: undecided|assumed
    used = at + message->size;
}
