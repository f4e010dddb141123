/* Correct: each of these once drew a report on released code. */
#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

int count_files(DIR *folder)
{
    int files = 0;
    for (struct dirent *entry; (entry = readdir(folder));)
        files += entry->d_type != DT_DIR;
    return files;
}

size_t resolved_length(const char *path)
{
    char resolved[PATH_MAX];
    return realpath(path, resolved) ? strlen(resolved) : 0;
}

int passed_descriptor(struct msghdr *message)
{
    int descriptor = -1;
    struct cmsghdr *header = CMSG_FIRSTHDR(message);
    if (header && header->cmsg_type == SCM_RIGHTS)
        memcpy(&descriptor, CMSG_DATA(header), sizeof descriptor);
    return descriptor;
}

int lit_lamps(const char *lamps)
{
    int lit = 0;
    for (int i = 0; i < 8; i++)
        if (lamps[i])
            lit++;
    return lit;
}

enum blur { BLUR_BOX, BLUR_TENT, BLUR_BELL, BLUR_LAST, BLUR_CHEAPEST };
static const int taps[BLUR_LAST] = {1, 3, 5};

int taps_of(enum blur blur)
{
    return taps[blur];
}

struct levels {
    const short *values;
    int last;
};

int total(const struct levels *l)
{
    int sum = 0, at = 0;
    for (; at < l->last; at++)
        sum += l->values[at];
    return sum + l->values[at];
}

void smooth(float *taps, int order);

void filter(const float *coefficients, int order)
{
    float taps[24];
    memcpy(taps, coefficients, order * sizeof *taps);
    smooth(taps, order);
}
