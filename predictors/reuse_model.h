// The twin of reuse_model.py.
#ifndef HC_REUSE_MODEL_H
#define HC_REUSE_MODEL_H

#include "c_shim/twins.h"
#include "predictors/forecast.h"
#include "predictors/reuse_features.h"

enum { HC_FIRST_SAMPLED = 64, HC_LATER_SAMPLED = 64, HC_LATEST_BITS = 11 };
enum { HC_PRIOR = 4 * HC_HALVING, HC_MAX_WEIGHT = 16000, HC_MATURE = 16384 };
enum { HC_LASTING_RATE = 12, HC_MATURING = 6, HC_TOLERATED = HC_CERTAIN / 32 };

static const hc_lanes HC_YOUNG_RATES = {340, 340, 340, 340, 340, 340, 340, 96};

typedef struct {
    hc_rows rows;
    uint16_t reused;
} hc_sample;

typedef struct {
    uint16_t tag, time;
} hc_latest;

typedef struct {
    hc_latest latest[1 << HC_LATEST_BITS];
    hc_sample samples[HC_HORIZON * HC_GROUP_WAYS / 2];
} hc_sampler;

typedef struct {
    hc_lanes *rows; // a weight in the high half of each lane, and its maturity in the low
    hc_sampler *samplers;
    uint8_t *sampler_of; // by group: its sampler's index plus one, or 0
    uint32_t set_unit, spread, groups_seen, sampled;
    bool writebacks;
    hc_features features;
} hc_reuse_model;

static void hc_reuse_model_init(hc_reuse_model *self, hc_arena *arena, const hc_config *config) {
    hc_geometry geometry = config->geometry;
    self->writebacks = config->numbers[0];
    hc_features_init(&self->features, arena, geometry);
    uint32_t groups = geometry.sets * self->features.parts;
    self->set_unit = self->features.parts << self->features.unit_shift;
    self->spread = (groups + HC_LATER_SAMPLED - 1) / HC_LATER_SAMPLED | 1;
    self->rows = hc_alloc(arena, HC_FEATURES << HC_ROW_BITS, sizeof *self->rows);
    self->sampler_of = hc_alloc(arena, groups, sizeof *self->sampler_of);
    self->samplers = hc_alloc(arena, hc_clamp(groups, 1, HC_FIRST_SAMPLED + HC_LATER_SAMPLED),
                              sizeof *self->samplers);
}

HC_INLINE bool hc_gains(const hc_reuse_model *self, uint8_t kind) {
    return self->writebacks | (kind != HC_WRITEBACK);
}

// The ticks in some accesses to a set, up to the horizon.
HC_INLINE int32_t hc_ticks(const hc_reuse_model *self, uint64_t accesses) {
    return hc_clamp(accesses * HC_TICKS / self->set_unit, 0, HC_HORIZON * HC_TICKS);
}

HC_INLINE hc_sample *hc_sample_at(const hc_reuse_model *self, hc_sampler *sampler, uint64_t time) {
    return sampler->samples + (time & ((HC_HORIZON << self->features.unit_shift) - 1));
}

HC_INLINE hc_latest *hc_latest_of(hc_sampler *sampler, uint64_t key) {
    return sampler->latest + (key >> (64 - HC_LATEST_BITS));
}

// Here the lanes are the features.
HC_INLINE void hc_train(hc_reuse_model *self, const hc_sample *sample, int span) {
    int32_t *column = (int32_t *)self->rows + span, *cells[HC_FEATURES], sum = 0;
    hc_lanes old = {0};
#pragma GCC unroll 8
    for (int table = 0; table < HC_FEATURES; table++) {
        cells[table] = column + sample->rows.at[table] * HC_LANES;
        old[table] = *cells[table];
        sum += *cells[table] >> 16;
    }
    int32_t rarity = hc_clamp(HC_PRIOR - (sum >> 2), 0, 16 * HC_HALVING);
    int32_t hazard = HC_HALVED(rarity) >> 2;
    int32_t error = HC_HALVED(hazard) - (sample->reused ? 0 : HC_CERTAIN);
    if (error > -HC_TOLERATED && error < HC_TOLERATED)
        return;
    hc_lanes maturity = old & 0xFFFF, youth = HC_MATURE - maturity;
    hc_lanes rate = HC_LASTING_RATE + (youth * HC_YOUNG_RATES >> 14);
    hc_lanes weights = (old >> 16) + ((error * rate + 8192) >> 14);
    weights = HC_MIN(weights, HC_EACH(HC_MAX_WEIGHT));
    weights = HC_MAX(weights, HC_EACH(-HC_MAX_WEIGHT));
    hc_lanes new = weights * 65536 + maturity + (youth >> HC_MATURING);
#pragma GCC unroll 8
    for (int table = 0; table < HC_FEATURES; table++)
        *cells[table] = new[table];
}

static void hc_learn(hc_reuse_model *self, hc_sampler *sampler, const hc_sighting *seen,
                     uint8_t kind) {
    uint32_t shift = self->features.unit_shift;
    hc_latest *latest = hc_latest_of(sampler, seen->key), old = *latest;
    *latest = (hc_latest){seen->key >> 32 | 1, seen->time};
    uint16_t age = seen->time - old.time;
    if (old.tag == latest->tag && age && age <= HC_HORIZON << shift && hc_gains(self, kind))
        hc_sample_at(self, sampler, old.time)->reused = age;
    uint32_t waiting = 0; // a bit for each span that has something to learn
    for (int span = 0; span < HC_LANES; span++) {
        uint32_t start = HC_STARTS[span] << shift, end = HC_ENDS[span] << shift;
        uint32_t reused = hc_sample_at(self, sampler, seen->time - end)->reused;
        waiting |= ((seen->time >= end) & (reused - 1 >= start)) << span;
    }
    for (; waiting; waiting &= waiting - 1) {
        int span = __builtin_ctz(waiting);
        hc_train(self, hc_sample_at(self, sampler, seen->time - (HC_ENDS[span] << shift)), span);
    }
    *hc_sample_at(self, sampler, seen->time) = (hc_sample){seen->rows, 0};
}

// The first half of `forecast`. It also asks the memory for what the second half will read.
HC_INLINE void hc_observe(hc_reuse_model *self, hc_set set, const hc_access *access,
                          hc_sighting *seen) {
    hc_see(&self->features, set, access, seen);
    if (HC_UNLIKELY(seen->time == 0)) {
        uint32_t rank = self->groups_seen++;
        if (rank < HC_FIRST_SAMPLED || rank % self->spread == 0)
            self->sampler_of[seen->group] = ++self->sampled;
    }
#pragma GCC unroll 8
    for (int table = 0; table < HC_FEATURES; table++)
        __builtin_prefetch(self->rows + seen->rows.at[table]);
    if (self->sampler_of[seen->group]) {
        hc_sampler *sampler = self->samplers + self->sampler_of[seen->group] - 1;
        __builtin_prefetch(hc_latest_of(sampler, seen->key));
        for (int span = 0; span < HC_LANES; span++) {
            uint32_t end = HC_ENDS[span] << self->features.unit_shift;
            __builtin_prefetch(hc_sample_at(self, sampler, seen->time - end));
        }
    }
}

HC_INLINE hc_forecast hc_forecast_for(hc_reuse_model *self, const hc_sighting *seen, uint8_t kind) {
    if (self->sampler_of[seen->group])
        hc_learn(self, self->samplers + self->sampler_of[seen->group] - 1, seen, kind);
    hc_lanes sum = {0};
#pragma GCC unroll 8
    for (int table = 0; table < HC_FEATURES; table++)
        sum += self->rows[seen->rows.at[table]] >> 16;
    hc_lanes rarity = HC_MAX(HC_PRIOR - (sum >> 2), HC_EACH(0));
    rarity = HC_MIN(rarity, HC_EACH(16 * HC_HALVING));
    return HC_NARROW(HC_HALVED(rarity) >> 2);
}

#endif
