#pragma once
#include <math.h>

static inline float clamp(float value, float least, float most) { return fminf(fmaxf(value, least), most); }
