#pragma once
#include <stdio.h>
#include <stdlib.h>
#define T(name, value)                                                                             \
    ({                                                                                             \
        static double v_ = -1e300;                                                                 \
        if (v_ == -1e300) {                                                                        \
            const char *e_ = getenv(#name);                                                        \
            v_ = e_ ? atof(e_) : (value);                                                          \
        }                                                                                          \
        v_;                                                                                        \
    })
