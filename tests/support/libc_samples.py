"""The arguments with which each modelled function is called: boundary values, and some that make it fail.

A parameter takes the values that its function's rows give it, else those for its name. How a value becomes an
argument is in `libc_calls.as_argument`. Files are in the working directory, and sockets are pairs made here.
"""

import ctypes
import os
import select
import socket
import struct
from pathlib import Path

from support.libc_calls import LIBC, c_call, encoded

NOT_CALLED = {
    "syslog vsyslog __syslog_chk __vsyslog_chk": "would write to the machine's log",
    "pthread_cond_wait cnd_wait": "would wait for ever; the forms with a deadline are called",
}
TEXT = b"12 ab\nsecond line, which is longer\n"
ZEROS = bytes(256)
LOOPBACK = struct.pack("=H2x4s8x", socket.AF_INET, bytes([127, 0, 0, 1]))
STRINGS = ["", "a", "12 ab,c", "a\u20ac\u20ac", "x" * 40]
NOTHING = ctypes.CFUNCTYPE(ctypes.c_long)(lambda: 0)
ORDER = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda _a, _b: 1)


def file():
    Path("file").write_bytes(TEXT)
    return os.open("file", os.O_RDWR)


def path():
    os.close(file())
    return "file"


def link():
    Path("link").unlink(missing_ok=True)
    Path("link").symlink_to("a/target")
    return "link"


def attributed():
    c_call("setxattr", path().encode(), b"user.a", b"value", 5, 0)
    return "file"


def stream():
    """Made by `fopen`, as one from `fdopen` cannot be wide."""
    return c_call("fopen", path().encode(), b"r+")


def pair():
    """One end of a pair, with a datagram waiting."""
    ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_DGRAM)
    ours.bind("")
    theirs.bind("")
    theirs.send(TEXT)
    theirs.detach()
    return ours.detach()


def listening():
    server, client = socket.socket(socket.AF_UNIX), socket.socket(socket.AF_UNIX)
    server.bind("")
    server.listen()
    client.bind("")
    client.connect(server.getsockname())
    client.detach()
    return server.detach()


def ready():
    waiting = select.epoll()
    for _ in range(3):
        waiting.register(pair())
    return os.dup(waiting.fileno())


def child():
    return os.fork() or os._exit(3)


def directory():
    return c_call("opendir", b".")


def converter():
    return c_call("iconv_open", b"UTF-8", b"UTF-8")


def made_by(name, size, *arguments):
    """What the function leaves in its first argument."""
    out = ctypes.create_string_buffer(size)
    c_call(name, out, *arguments)
    return out.raw


def thread():
    return int.from_bytes(made_by("pthread_create", 8, 0, LIBC.getpid, 0), "little")


def addresses():
    out = ctypes.c_long()
    c_call("getaddrinfo", b"127.0.0.1", 0, NUMERIC, ctypes.byref(out))
    return out.value


def pattern():
    return made_by("regcomp", 64, b"(a)(b)?", 1)


def vectors():
    return (TEXT, 3, TEXT, 0, TEXT, 9)


NUMERIC = struct.pack(
    "=3i36x", socket.AI_NUMERICHOST | socket.AI_NUMERICSERV, socket.AF_INET, socket.SOCK_STREAM
)
DATE = struct.pack("=9i20x", 1, 2, 3, 4, 5, 99, 1, 1, 0)
FAR_DATE = struct.pack("=9i20x", 1, 2, 3, 4, 5, 2**31 - 1901, 1, 1, 0)
SIZES = [0, 1, 2, 3, 4, 7, 8, 41, 64]
CHARACTERS = [-128, -2, -1, *range(129), 255]

POINTERS = {
    "s src a b needle set text tag value file function key": STRINGS,
    "dst buf": ["ab"],
    "path old": [path, "missing/file", "."],
    "new": ["other"],
    "name": ["LC_PROBE", ""],
    "mode": ["r", "?"],
    "stream": [stream],
    "directory": [directory],
    "end status zone left state times attributes mask errors": [None, ZEROS],
    "compare": [ORDER],
    "run": [LIBC.getpid],
    "handler destroy": [NOTHING],
    "base": [b"cab" * 30],
    "time": [(0,), (2**40,), (2**62,)],
    "compiled": [pattern],
    "converter": [converter],
    "vectors": [vectors],
    "length": [(0,), (3,), (128,)],
    "semaphore": [lambda: made_by("sem_init", 32, 0, 1)],
    "barrier": [lambda: made_by("pthread_barrier_init", 32, 0, 1)],
}
"""Any other points at zeros."""
INTEGERS = {
    "n": SIZES,
    "count size length": [0, 1, 3],
    "fd": [file, -1],
    "c": [0, 97, 44, 97 + 256, 256, -1],
    "x": [0, 1, -1, 255, 2**31 - 1, -(2**31)],
    "number code": [0, 2, -1, 100000],
    "base": [0, 10, 36, 1, 37],
    "limit": [1000],
    "directory": [-100],
    "alignment": [8, 64],
    "owner group": [-1],
    "b": [1, -3],
    "offset": [0, 3, -1],
    "delimiter": [10, 0],
}
"""Any other is 0."""

PRINTS = [
    ("", (), 0),
    ("%d|%s", (-42, b"ab\0"), 6),
    ("a%cb", (0,), 3),
    ("ab%lscd", (encoded("\u20ac", wide=True),), 7),
]
WIDE_PRINTS = [*PRINTS[:2], ("ab%scd", (b"\xff\0",), 5)]
"""A format, its values, and the length of its output. The last fails in the C locale."""
SCANS = [("%d %2s", (bytes(4), bytes(3)), 0), ("%c", (bytes(1),), 0)]

ROWS = {
    "isalpha isalnum isblank isgraph islower isprint ispunct isspace isupper iscntrl isdigit isxdigit isascii "
    "toascii toupper tolower wctob": [{"c": CHARACTERS}],
    "wctomb wcrtomb wcwidth fputwc putwchar iswalpha": [{"c": [0, 97, 0x20AC, 0x4E00, 0x10FFFF, 0xD800]}],
    "llabs ffsll": [{"x": [0, -1, 2**63 - 1, -(2**63)]}],
    "htons htonl": [{"x": [0, 1, 0xFFFF]}],
    "rawmemchr": [{"s": ["a", "b,a"], "c": [0, 97]}],
    "memchr": [{}, {"c": [0], "n": [1000]}],
    "snprintf vsnprintf strxfrm wcsxfrm confstr": [{}, {"dst": [None], "n": [0]}],
    "confstr": [{"name": [-1]}],
    "mbstowcs": [{"src": [*STRINGS, "a\udcff"]}, {"dst": [None]}],
    "wcstombs": [{}, {"dst": [None]}],
    "mbsrtowcs": [{"src": [(text,) for text in (*STRINGS, "a\udcff")], "dst": ["", None]}],
    "wcsrtombs": [{"src": [(encoded(text, wide=True),) for text in STRINGS], "dst": ["", None]}],
    "mblen mbtowc mbrtowc mbrlen": [{"s": [None, "", "a", "\u20ac", "\udcff"]}],
    "strtok strtok_r": [{"s": ["a,b,c", ",,", ""], "set": [",", ""]}],
    "strtok_r": [{"s": [None], "set": [","], "rest": [("b,c",), ("",)]}],
    "strsep": [{"rest": [("a,b",), ("",), (None,)], "set": [",", ""]}],
    "basename": [{"path": ["a/b/", ""]}],
    "pthread_barrier_destroy": [{"object": [lambda: made_by("pthread_barrier_init", 32, 0, 1)]}],
    "usleep": [{"fd": [0, 1]}],
    "pthread_spin_lock pthread_spin_trylock": [{"lock": [lambda: made_by("pthread_spin_init", 4, 0)]}],
    "dirname": [{"path": ["a/b/", "a", "/", "", None]}],
    "fgets fgetws __fgets_chk __fgetws_chk": [{"n": [-1, *SIZES]}],
    "getline getdelim": [{"line": [(None,)], "capacity": [(0,)]}, {"line": [(ZEROS,)], "capacity": [(64,)]}],
    "popen": [{"path": ["true"]}],
    "fmemopen": [{"mode": ["r", "w", "a+"]}],
    "setvbuf": [{"mode": [0, 9]}],
    "system": [{"command": [None, "true"]}],
    "malloc aligned_alloc posix_memalign": [{"size": [0, 1, 100, 2**62]}],
    "posix_memalign": [{"alignment": [24], "out": [(16,)]}],
    "calloc": [{"count": [0, 3, 2**62], "size": [0, 8]}],
    "realloc reallocarray": [{"old": [None, lambda: c_call("malloc", 2)], "size": [0, 100, 2**60]}],
    "free": [{"block": [None, lambda: c_call("malloc", 2)]}],
    "arc4random_uniform": [{"limit": [0, 1, 2]}],
    "getentropy": [{"n": [0, 1, 256, 257]}],
    "putenv": [{"s": ["LC_PROBE=1"]}],
    "setlocale": [{"category": [6, 99], "name": [None, "C", "no such"]}],
    "nl_langinfo": [{"item": [14, 0x20000, -1]}],
    "mkstemp mkostemp mkdtemp": [{"name": ["aXXXXXX", "a", "missing/XXXXXX"]}],
    "realpath": [{"resolved": [None, ""]}],
    "getcwd": [{"n": [0, 1, 500]}, {"dst": [None]}],
    "readlink readlinkat": [{"path": [link, "missing"]}],
    "readv preadv writev pwritev": [{"count": [-1, 0, 1, 3]}],
    "getxattr fgetxattr": [
        {"path": [attributed], "fd": [lambda: os.open(attributed(), 0)], "name": ["user.a", "user.b"]}
    ],
    "unlink": [{"path": ["missing/file"]}],
    "access": [{"path": [path, "missing/file"], "value": [0o700]}],
    "creat": [{"mode": [0o600]}],
    "close ftruncate": [{"fd": [-1], "value": [-1]}],
    "dup2": [{"target": [200]}],
    "ttyname ttyname_r": [{"fd": [-1, lambda: os.openpty()[1]], "number": [-1, lambda: os.openpty()[1], 0]}],
    "getgroups": [{"count": [-1, 0, 1, 64]}],
    "getpwnam getpwnam_r": [{"name": ["root", "daemon", "no such"], "n": [0, 8, 1024]}],
    "getpwuid_r": [{"id": [0, 2**31 - 5], "n": [0, 8, 1024]}],
    "gethostbyname": [{"name": ["127.0.0.1"]}],
    "fdopendir": [{"fd": [-1, lambda: os.open(".", 0)]}],
    "mmap": [{"address": [None], "n": [0, 10], "protection": [1], "flags": [2]}],
    "munmap mprotect": [{"address": [1]}],
    "waitpid": [{"pid": [child]}],
    "signal": [{"number": [10, -1]}],
    "sigaddset sigismember sigemptyset": [{"set": [ZEROS]}],
    "setrlimit": [{"which": [-1], "limit": [ZEROS]}],
    "clock_gettime": [{"which": [0, 1000]}],
    "timespec_get": [{"base": [0, 1]}],
    "mktime asctime asctime_r": [{"time": [DATE, FAR_DATE]}],
    "strftime wcsftime": [{"time": [DATE], "format": ["", "%Y", "%c %Z"]}],
    "strptime": [{"format": ["%d", "%s", "a"]}],
    "socket socketpair": [{"domain": [socket.AF_UNIX, -1], "type": [socket.SOCK_STREAM]}],
    "connect": [{"fd": [-1], "address": [LOOPBACK], "n": [0, 16]}],
    "accept accept4": [{"fd": [listening, -1]}, {"fd": [listening], "address": [None], "length": [None]}],
    "setsockopt getsockopt": [{"fd": [pair, -1], "level": [1], "name": [socket.SO_RCVBUF], "value": [ZEROS]}],
    "recv recvfrom __recv_chk __recvfrom_chk": [
        {"fd": [pair, -1], "flags": [0, socket.MSG_TRUNC, socket.MSG_PEEK | socket.MSG_DONTWAIT]}
    ],
    "send sendto": [{"fd": [pair, -1], "address": [None], "length": [0]}],
    "recvmsg": [{"fd": [pair, -1], "message": [lambda: (ZEROS, 3, vectors(), 3, ZEROS, 16, 0)]}],
    "sendmsg": [{"fd": [pair, -1], "message": [lambda: (None, 0, vectors(), 3, None, 0, 0)]}],
    "inet_addr inet_aton inet_pton": [{"s": ["127.0.0.1", "::1", "x"], "family": [2, 10, -1]}],
    "inet_ntoa": [{"address": [1, -1]}],
    "inet_ntop": [{"family": [2, 10, -1], "address": [b"\xff" * 16]}],
    "getaddrinfo": [{"host": ["127.0.0.1", ""], "service": [None, "80"], "hints": [NUMERIC]}],
    "freeaddrinfo": [{"list": [addresses]}],
    "getnameinfo": [
        {
            "address": [LOOPBACK],
            "length": [16, 2],
            "host_size": [0, 9, 10],
            "service_size": [0, 1, 2],
            "flags": [3],
        }
    ],
    "poll": [{"fds": [lambda: struct.pack("=ihh", pair(), 1, 0) * 3]}],
    "epoll_wait epoll_pwait": [{"fd": [ready, -1], "count": [-1, 0, 1, 2, 8]}],
    "__fdelt_chk": [{"fd": [0, 1023]}],
    "iconv_open": [{"to": ["UTF-8", "no such"], "from": ["UTF-8"]}],
    "iconv": [
        {
            "in": [("a\u20acb",), ("\udcff" * 5,)],
            "in_left": [(0,), (2,), (5,)],
            "out": [("",)],
            "out_left": [(0,), (2,), (9,)],
        },
        {"in": [None], "in_left": [None], "out": [None], "out_left": [None]},
    ],
    "regcomp": [{"compiled": [ZEROS], "pattern": ["a*", "["]}],
    "regerror": [{"code": [0, 2]}, {"code": [2], "dst": [None], "n": [0]}],
    "regexec": [{"flags": [0, 1, 4], "count": [1, 2, 5]}, {"matches": [None], "count": [0]}],
    "pthread_create thrd_create": [{"attributes": [None]}],
    "pthread_join thrd_join pthread_detach": [{"thread": [thread]}],
    "pthread_equal": [{"a": [1], "b": [1, 2]}],
    "pthread_key_create": [{"key": [ZEROS]}],
    "pthread_key_delete pthread_setspecific pthread_getspecific": [{"key": [1000]}],
}
"""By the name in a model's prototype, or by an alias, whose rows then replace the prototype's."""
