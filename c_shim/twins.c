#include "c_shim/twins.h"

#include <string.h>

static void *make(const hc_twin *twin, hc_arena *arena, const char *name, const hc_config *config) {
    for (; twin->name; twin++)
        if (strcmp(twin->name, name) == 0) {
            void *made = twin->make(arena, config);
            return hc_arena_failed(arena) ? NULL : made;
        }
    return NULL;
}

hc_policy *hc_policy_new(hc_arena *arena, const char *name, const hc_config *config) {
    return make(hc_policy_twins, arena, name, config);
}

hc_predictor *hc_predictor_new(hc_arena *arena, const char *name, const hc_config *config) {
    return make(hc_predictor_twins, arena, name, config);
}
