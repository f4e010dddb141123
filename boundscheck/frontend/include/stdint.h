/* Without a C library, clang's <stdint.h> makes up fast types that are not a cross compiler's. This leads past it. */
#if __STDC_HOSTED__
#include_next <stdint.h>
#else
#include __BOUNDSCHECK_STDINT_H
#endif
