#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const struct element { const char *sym; int mass; } table[] = {
    {"H",1},{"He",4},{"Li",7},{"Be",9},{"B",11},{"C",12},{"N",14},{"O",16},
    {"F",19},{"Ne",20},{"Na",23},{"Mg",24},{"Al",27},{"Si",28},{"P",31},{"S",32},
    {"Cl",35},{"Ar",40},{"K",39},{"Ca",40},{"Sc",45},{"Ti",48},{"V",51},{"Cr",52},
    {"Mn",55},{"Fe",56},{"Co",59},{"Ni",59},{"Cu",64},{"Zn",65},{"Ga",70},{"Ge",73},
    {"As",75},{"Se",79},{"Br",80},{"Kr",84},{"Rb",85},{"Sr",88},{"Y",89},{"Zr",91},
    {"Nb",93},{"Mo",96},{"Tc",98},{"Ru",101},{"Rh",103},{"Pd",106},{"Ag",108},{"Cd",112},
    {"In",115},{"Sn",119},{"Sb",122},{"Te",128},{"I",127},{"Xe",131},{"Cs",133},{"Ba",137},
    {"La",139},{"Ce",140},{"Pr",141},{"Nd",144},{"Pm",145},{"Sm",150},{"Eu",152},{"Gd",157},
    {"Tb",159},{"Dy",163},{"Ho",165},{"Er",167},{"Tm",169},{"Yb",173},{"Lu",175},{"Hf",178},
    {NULL, 0}};

static int lookup(const char *s, size_t n)
{
    for (const struct element *e = table; e->sym; e++)
        if (strncmp(e->sym, s, n) == 0 && e->sym[n] == '\0')
            return (int)(e - table);
    return -1;
}

int main(int argc, char **argv)
{
    unsigned long atoms[sizeof table / sizeof *table - 1] = {0};
    const char *p = argc > 1 ? argv[1] : "H2O";
    while (isupper((unsigned char)*p)) {
        size_t n = islower((unsigned char)p[1]) ? 2 : 1;
        unsigned long count = 0;
        int z = lookup(p, n);
        if (z < 0)
            return 1;
        for (p += n; isdigit((unsigned char)*p); p++)
            count = count * 10 + (unsigned)(*p - '0');
        atoms[z] += count ? count : 1;
    }
    for (int z = 0; table[z].sym; z++)
        if (atoms[z])
            printf("%s %lu\n", table[z].sym, atoms[z] * table[z].mass);
    return 0;
}
