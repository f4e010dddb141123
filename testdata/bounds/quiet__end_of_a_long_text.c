/* Each `$` takes the character after it. Only one of the texts ends in a `$`. */
#define FOUR(s) s s s s
#define BODY FOUR(FOUR("Dear $n, your order $o is on its way. "))
static const char letter[] = BODY "Yours, $s";
static const char torn[] = BODY "Yours, $";

int placeholders(void)
{
    int count = 0;
    for (unsigned i = 0; letter[i]; i++) // expect: safe|undecided
        if (letter[i] == '$')
            count += letter[++i] != '$';
    return count;
}

int after_each(void)
{
    int sum = 0;
    for (unsigned i = 0; i < sizeof letter - 1; i++)
        if (letter[i] == '$')
            sum += letter[i + 2]; // expect: safe
    return sum;
}

int after_each_torn(void)
{
    int sum = 0;
    for (unsigned i = 0; i < sizeof torn - 1; i++)
        if (torn[i] == '$')
            sum += torn[i + 2]; // expect: warning|error
    return sum;
}
