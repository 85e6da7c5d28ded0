// The twin of shadow.py. The policy's own replay loop drives it, many accesses at a time where
// they are known in advance, which is several times faster than a call for each hook.
#ifndef HC_SHADOW_H
#define HC_SHADOW_H

#include "c_shim/tags.h"

enum { HC_SHADOW_BATCH = 1 << 16 };

typedef struct {
    hc_policy *policy;
    hc_tags tags;
    hc_cache cache;
    int32_t *steps;  // of the last batch: HC_HIT, HC_BYPASS or the way that was filled
    uint64_t *lines; // by slot, as of the step that the caller has reached
} hc_shadow;

HC_INLINE void hc_shadow_init(hc_shadow *shadow, hc_arena *arena, hc_policy *policy) {
    shadow->policy = policy;
    hc_tags_init(shadow->cache.tags = &shadow->tags, arena, policy->geometry);
    shadow->steps = hc_alloc(arena, HC_SHADOW_BATCH, sizeof *shadow->steps);
    shadow->lines = hc_alloc(arena, hc_lines(policy->geometry), sizeof *shadow->lines);
}

// At most HC_SHADOW_BATCH accesses.
HC_INLINE void hc_shadow_serve(hc_shadow *shadow, const hc_batch *batch) {
    int32_t *steps = shadow->steps;
    for (size_t i = 0, count = batch->count; i < count; i++)
        steps[i] = HC_HIT;
    shadow->policy->replay(shadow->policy, &shadow->cache, batch, steps);
}

// Catches up with a fill, and gives the line that was in the way: 0 if it was empty.
HC_INLINE uint64_t hc_shadow_evicted(hc_shadow *shadow, hc_set set, uint32_t way, uint64_t line) {
    uint64_t old = shadow->lines[hc_slot(set, way)];
    shadow->lines[hc_slot(set, way)] = line;
    return old;
}

#endif
