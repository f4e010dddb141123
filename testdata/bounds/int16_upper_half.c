// Where addresses have 16 bits, an object may fill more than half of them, and an int has 2 bytes.
// flags: --target=msp430
typedef unsigned size_t;
void *malloc(size_t);
void *memset(void *, int, size_t);
int sprintf(char *, const char *, ...);
int sscanf(const char *, const char *, ...);
long strtol(const char *, char **, int);

static char log[50000U];

void last(void) { log[49999U] = 0; }  // expect: safe
void after_last(void) { log[50000U] = 0; }  // expect: error
void all(void) { for (unsigned i = 0; i < 50000U; i++) log[i] = 0; }  // expect: safe
void one_more(void) { for (unsigned i = 0; i <= 50000U; i++) log[i] = 0; }  // expect: error
void fill(void) { memset(log, 0, 50001U); }  // expect: error

void large_block(size_t size)
{
    char *block = size > 40000U ? malloc(size) : 0;
    if (block) {
        block[size - 1] = 0;  // expect: safe
        block[size] = 0;  // expect: warning|error
    }
}

void widest_int(int value) { char text[7]; sprintf(text, "%d", value); }  // expect: safe
void scanned_int(void) { int value; sscanf("1", "%d", &value); }  // expect: safe
void scanned_long(void) { int value; sscanf("1", "%ld", (long *)&value); }  // expect: error
long unterminated(void) { char digits[2] = "12"; return strtol(digits, 0, 10); }  // expect: warning|error
