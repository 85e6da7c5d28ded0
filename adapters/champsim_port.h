// All that the module inside ChampSim knows of the shim. Simulators that were built with it must
// keep running, so a change to it needs a new entry point beside the old one.
#ifndef HINTCACHE_PORT_H
#define HINTCACHE_PORT_H

#include <stdint.h>

struct hintcache_host {
    const char *name; // of the cache
    uint32_t sets, ways, line_shift;
    uint32_t can_bypass;
};

struct hintcache_event {
    uint64_t pc, address;
    uint32_t set, way; // in a fill, a way of `ways` is a bypass
    uint32_t kind, cpu, warmup;
};

// One cache. No call returns an error: the shim prints the cause and ends the process.
struct hintcache_port {
    // A miss in a full set. It may be asked again until its fill comes.
    uint32_t (*victim)(struct hintcache_port *port, const struct hintcache_event *event);
    void (*hit)(struct hintcache_port *port, const struct hintcache_event *event);
    void (*fill)(struct hintcache_port *port, const struct hintcache_event *event);
    void (*finish)(struct hintcache_port *port);
};

// The type of the shim's one symbol, `hintcache_open_1`. All caches open before any is accessed.
typedef struct hintcache_port *hintcache_opener(const struct hintcache_host *host);

#endif
