/* Buffers and lengths that a call finds in memory. */
#define _GNU_SOURCE
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <netinet/in.h>

#ifdef FIXED
#define EXTRA 0
#else
#define EXTRA 4
#endif

long scatter(int fd)
{
    char head[8], body[64];
    struct iovec parts[2] = {{head, sizeof head}, {body, sizeof body + EXTRA}};
    return readv(fd, parts, 2); // expect: error "body" fixed: safe
}

long gather(int fd, int both)
{
    char head[8] = "", body[64] = "";
    struct iovec parts[2];
    parts[0].iov_base = head;
    parts[0].iov_len = sizeof head + EXTRA;
    parts[1].iov_base = body;
    parts[1].iov_len = sizeof body;
    return writev(fd, parts, both ? 2 : 1); // expect: error "head" fixed: safe
}

long beyond_those_listed(int fd, int all)
{
    char a[8], b[8], c[8];
    struct iovec parts[3] = {{a, 8}, {b, 8}, {c, 80}};
    return readv(fd, parts, all ? 3 : 2); // expect: undecided|warning
}

long receive(int fd)
{
    char data[32], control[16];
    struct iovec part = {data, sizeof data + EXTRA};
    struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1, .msg_control = control, .msg_controllen = 16};
    return recvmsg(fd, &message, 0); // expect: error "data" fixed: safe
}

int overwritten(int fd)
{
    char marks[4];
    unsigned char kind = 0;
    struct iovec part = {&kind, 1};
    struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1};
    recvmsg(fd, &message, 0);
    return marks[kind]; // expect: undecided|warning
}

int peer(int fd)
{
    struct sockaddr_in address;
    socklen_t length = sizeof address + EXTRA;
    return accept(fd, (struct sockaddr *)&address, &length); // expect: error "address" fixed: safe
}

long convert(iconv_t converter)
{
    char from[8] = "abc", to[16], *in = from, *out = to;
    size_t in_left = 3, out_left = sizeof to + EXTRA;
    iconv(converter, NULL, NULL, NULL, NULL);
    return iconv(converter, &in, &in_left, &out, &out_left); // expect: error "to" fixed: safe
}

long first_line(FILE *in)
{
    size_t capacity = 32 + EXTRA;
    char *line = malloc(32);
    return getline(&line, &capacity, in); // expect: error fixed: safe
}
