/* A function of the program's own that is not in the input may call any exported one. */
static int table[8], chosen;
void run_plugins(void);

void put(int at) { table[at] = 1; }  // expect: undecided
void choose(int at) { chosen = at; }
static void clear(int at) { table[at] = 0; }  // expect: safe

int main(void)
{
    put(3);
    clear(3);
    choose(2);
    run_plugins();
    return table[chosen];  // expect: undecided
}
