/* Expands a greeting, whose text another module looks up. */
const char *greeting_for(int language);
void emit(int c);

void greet(int language)
{
    const char *t = greeting_for(language);
    while (*t) { /* BUG: bounds */
        if (*t == '@') {
            t++;
#ifdef FIXED
            if (!*t)
                return;
#endif
            emit(*t == 'n' ? '\n' : *t);
        } else {
            emit(*t);
        }
        t++;
    }
}
