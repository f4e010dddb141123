/* Hardware may change a `const volatile` object, so its initialiser is not its value. */
static char table[4];
static const volatile int setting = 3;
static const volatile unsigned char calibration[2] = {0, 1};

int scalar(void) { return table[setting]; } // expect: undecided|warning|error
int element(int i) { return table[calibration[i & 1]]; } // expect: undecided|warning|error
