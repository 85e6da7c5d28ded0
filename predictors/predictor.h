// How a predictor's twin is written. Its file defines a struct that starts with an hc_predictor,
//
//   static void start(Type *self, hc_arena *arena, const hc_config *config);
//   HC_INLINE bool predict(Type *self, hc_set set, const hc_access *access);
//
// and ends with HC_PREDICTOR(name, Type). All its state is in the arena.
#ifndef HC_PREDICTOR_H
#define HC_PREDICTOR_H

#include "c_shim/twins.h"

#define HC_PREDICTOR(name, Type)                                                                   \
    HC_INLINE void predict_loop(Type *self, const hc_batch *columns, uint8_t *hints,               \
                                hc_geometry geometry) {                                            \
        const hc_batch batch = *columns;                                                           \
        for (size_t i = 0; i < batch.count; i++) {                                                 \
            const hc_access access = hc_access_at(&batch, i, geometry.line_shift);                 \
            hints[i] = predict(self, hc_set_of(geometry, access.line), &access);                   \
        }                                                                                          \
    }                                                                                              \
    static void predict_batch_entry(hc_predictor *self, const hc_batch *batch, uint8_t *hints) {   \
        hc_geometry any = self->geometry;                                                          \
        if (any.ways == 16)                                                                        \
            predict_loop((Type *)self, batch, hints, (hc_geometry){any.sets, 16, any.line_shift}); \
        else                                                                                       \
            predict_loop((Type *)self, batch, hints, any);                                         \
    }                                                                                              \
    static bool predict_entry(hc_predictor *self, const hc_access *access) {                       \
        return predict((Type *)self, hc_set_of(self->geometry, access->line), access);             \
    }                                                                                              \
    HC_KERNEL(void *, hc_predictor_##name, (hc_arena * arena, const hc_config *config),            \
              (arena, config)) {                                                                   \
        hc_predictor *self = hc_alloc(arena, 1, sizeof(Type));                                     \
        if (self) {                                                                                \
            *self = (hc_predictor){predict_entry, predict_batch_entry, config->geometry};          \
            start((Type *)self, arena, config);                                                    \
        }                                                                                          \
        return self;                                                                               \
    }

#endif
