#include "c_shim/lru_cache.h"
#include "policies/policy.h"

enum { MISS = 1 << 16 };

typedef struct {
    hc_policy policy;
    hc_recency order;
    hc_recency hinted; // oldest are the 1-pages, the latest of them first, and then the 0-pages
    hc_lru_cache shadow;
    int64_t *credit, income;
} Shielded;

static void start(Shielded *self, hc_arena *arena, const hc_config *config) {
    hc_recency_init(&self->order, arena, config->geometry);
    hc_recency_init(&self->hinted, arena, config->geometry);
    hc_lru_cache_init(&self->shadow, arena, config->geometry);
    self->credit = hc_alloc(arena, config->geometry.sets, sizeof *self->credit);
    self->income = config->numbers[0];
}

HC_INLINE void on_hit(Shielded *self, hc_set set, uint32_t way, const hc_access *access) {
    hc_recency_touch(&self->order, set, way);
    if (access->hint)
        hc_recency_demote(&self->hinted, set, way);
    else
        hc_recency_touch(&self->hinted, set, way);
    int32_t place;
    if (!hc_lru_cache_request(&self->shadow, set, access->line, &place))
        self->credit[set.index] += self->income;
}

HC_INLINE int32_t find_victim(Shielded *self, hc_set set, const hc_access *access) {
    bool solvent = self->credit[set.index] >= -(int64_t)set.ways * MISS;
    return hc_recency_oldest(solvent ? &self->hinted : &self->order, set);
}

HC_INLINE void on_fill(Shielded *self, hc_set set, uint32_t way, const hc_access *access) {
    self->credit[set.index] -= access->kind == HC_WRITEBACK ? 0 : MISS;
    on_hit(self, set, way, access);
}

HC_POLICY(shielded, Shielded)
