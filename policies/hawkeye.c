#include "predictors/hawkeye.h"

#include "policies/hawkeye.h"

HC_INLINE uint8_t rrpv_for(int32_t confidence) {
    return confidence < 0 ? AVERSE : 0;
}

HC_POLICY(hawkeye, Hawkeye)
