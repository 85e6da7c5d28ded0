// The championship kit, in its configuration 1: 2048 sets of 16 ways.
#pragma once
#include "common.h"

using CACHE = Shape;
constexpr bool FILLS_EMPTY_WAYS = false, BYPASSES = true;

void InitReplacementState(), PrintStats_Heartbeat(), PrintStats();
uint32_t GetVictimInSet(uint32_t, uint32_t, const BLOCK *, uint64_t, uint64_t, uint32_t);
void UpdateReplacementState(uint32_t, uint32_t, uint32_t, uint64_t, uint64_t, uint64_t, uint32_t,
                            uint8_t);
inline uint64_t get_config_number() {
    return 1;
}

inline void initialize(CACHE &) {
    InitReplacementState();
}
inline unsigned ask(CACHE &, const Packet &p, const BLOCK *blocks) {
    return GetVictimInSet(p.cpu, p.set, blocks, p.pc, p.address, p.kind);
}
inline void tell(CACHE &, const Packet &p, unsigned way, bool hit) {
    UpdateReplacementState(p.cpu, p.set, way, p.address, p.pc, 0, p.kind, hit);
}
inline void tell_miss(CACHE &, const Packet &) {}
inline void finish(CACHE &) {
    PrintStats_Heartbeat();
    PrintStats();
}
