// Calls a predictor that is a C function on every access.
#ifndef HC_CALLING_H
#define HC_CALLING_H

#include "c_shim/base.h"

// cffi {
typedef uint8_t (*hc_predict_function)(uint64_t pc, uint64_t address, uint8_t kind, uint8_t cpu);

// Returns the index of the call that set `stop` or did not give a bit, else the batch's length.
size_t hc_call_predictor(hc_predict_function predict, const hc_batch *batch, uint8_t *hints,
                         const bool *stop);
// cffi }

#endif
