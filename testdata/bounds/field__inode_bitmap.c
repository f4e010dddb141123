/* Tracks which inodes of a file system are in use. */
#include <stdlib.h>

struct inode_map {
    unsigned ninodes;
    unsigned char *used;
};

struct inode_map *inode_map_new(unsigned ninodes)
{
    struct inode_map *m;

    if (ninodes < 8 || ninodes > 1u << 24 || !(m = malloc(sizeof *m)))
        return NULL;
    m->ninodes = ninodes;
#ifdef FIXED
    m->used = calloc((ninodes + 7) / 8, 1);
#else
    m->used = calloc(ninodes / 8, 1);
#endif
    if (!m->used) {
        free(m);
        return NULL;
    }
    return m;
}

int inode_map_mark(struct inode_map *m, unsigned ino)
{
    if (ino >= m->ninodes)
        return -1;
    m->used[ino / 8] |= 1u << ino % 8; /* BUG: bounds */
    return 0;
}

#ifdef DRIVER
int main(void)
{
    struct inode_map *m = inode_map_new(100);
    if (!m)
        return 2;
    inode_map_mark(m, 2);
    inode_map_mark(m, 99);
    return 0;
}
#endif
