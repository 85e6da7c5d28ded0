#include "c_shim/recency.h"
#include "c_shim/tags.h"
#include "predictors/forecasting.h"

enum { RENT = 160, RENT_BY_HITS = 192, RIVAL_SHARE = 10 };

typedef struct {
    hc_forecast forecast;
    uint64_t time;
} Resident;

typedef struct {
    hc_predictor predictor;
    hc_tags shadow;
    hc_recency order;
    Resident *residents;
    uint64_t *clocks;
    int32_t hit_rate, rent_scale;
    hc_reuse_model model;
} Adaptive;

static void start_deciding(Adaptive *self, hc_arena *arena, hc_geometry geometry) {
    hc_tags_init(&self->shadow, arena, geometry);
    hc_recency_init(&self->order, arena, geometry);
    self->residents = hc_alloc(arena, hc_lines(geometry), sizeof *self->residents);
    self->clocks = hc_alloc(arena, geometry.sets, sizeof *self->clocks);
    self->rent_scale = 512ull * self->model.set_unit / geometry.ways;
}

HC_INLINE void warm(Adaptive *self, hc_set set) {
    size_t victim = hc_slot(set, hc_recency_oldest(&self->order, set));
    __builtin_prefetch(hc_tags_prints(&self->shadow, set));
    __builtin_prefetch(self->shadow.lines + hc_slot(set, 0));
    __builtin_prefetch(self->shadow.lines + hc_slot(set, set.ways - 1));
    __builtin_prefetch(self->residents + victim);
}

HC_INLINE bool decide(Adaptive *self, hc_set set, const hc_access *access, hc_forecast forecast) {
    uint64_t now = ++self->clocks[set.index];
    int32_t way = hc_tags_find(&self->shadow, set, access->line);
    bool useful = (way != HC_ABSENT) & (access->kind != HC_WRITEBACK);
    self->hit_rate += ((useful << 16) - self->hit_rate) >> 8;
    if (way == HC_ABSENT) {
        way = hc_tags_vacancy(&self->shadow, set);
        if (way == HC_ABSENT)
            way = hc_recency_oldest(&self->order, set);
        hc_tags_put(&self->shadow, set, way, access->line);
    }
    self->residents[hc_slot(set, way)] = (Resident){forecast, now};
    hc_recency_touch(&self->order, set, way);

    int32_t price = (RENT + (RENT_BY_HITS * self->hit_rate >> 16)) * self->rent_scale >> 8;
    if (self->shadow.used[set.index] == set.ways) {
        Resident *rival = self->residents + hc_slot(set, hc_recency_oldest(&self->order, set));
        int32_t age = hc_ticks(&self->model, now - rival->time);
        price += RIVAL_SHARE * hc_worth(rival->forecast, age) >> 4;
    }
    bool hint = hc_worth(forecast, 0) <= price;
    if (hint)
        hc_recency_demote(&self->order, set, way);
    return hint;
}

HC_FORECASTING(Adaptive)

HC_PREDICTOR(adaptive, Adaptive)
