#include "predictors/calling.h"

size_t hc_call_predictor(hc_predict_function predict, const hc_batch *batch, uint8_t *hints,
                         const bool *stop) {
    for (size_t i = 0; i < batch->count; i++) {
        hints[i] = predict(batch->pc[i], batch->address[i], batch->kind[i], batch->cpu[i]);
        if (*stop || hints[i] > 1)
            return i;
    }
    return batch->count;
}
