/* An exported entry of .init_array runs before main, which is taken to find the initial values. */
static int port = 2;
static int open_ports[4];

#ifdef FIXED
static void configure(void) { port = 3; }
#else
static void configure(void) { port = 4; }
#endif
void (*configure_hook)(void) __attribute__((section(".init_array"))) = configure;

int main(void)
{
    open_ports[port] = 1; // expect: undecided|warning|error
    return 0;
}
