/* Two kinds of node share an array, so their payloads are unified; only their types tell them apart. */
struct head { int is_real; };
struct whole { struct head head; int *value; };
struct real { struct head head; float *value; };

int sum(void)
{
    int count = 1, total = 0;
    float ratio;
    struct whole first = {{0}, &count};
    struct real second = {{1}, &ratio};
    struct head *nodes[] = {&first.head, &second.head};

    for (int i = 0; i < 2; i++)
        if (nodes[i]->is_real)
            *((struct real *)nodes[i])->value = 0.5f;
        else
            total += *((struct whole *)nodes[i])->value;
    return total;
}
