/* A library call on a target whose int has 16 bits. */
// flags: --target=avr
#ifdef DRIVER
#define main app_main
#endif
int sprintf(char *, const char *, ...);

int main(void)
{
#ifdef FIXED
    char text[16];
#else
    char text[4];
#endif
    sprintf(text, "hello world"); /* BUG: bounds */
    return 0;
}

#ifdef DRIVER
#undef main
int main(void)
{
    app_main();
    return 0;
}
#endif
