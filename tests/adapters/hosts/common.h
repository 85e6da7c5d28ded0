#pragma once
#include <cstdint>
#include <string>

enum { PREFETCH_KIND = 2, WRITE = 3 };
constexpr unsigned NUM_CPUS = 1, LOG2_BLOCK_SIZE = 6;

struct Packet {
    uint64_t pc, address;
    unsigned kind, cpu, set;
};

struct BLOCK {
    bool valid;
    uint64_t address;
};

struct Shape {
    std::string NAME;
    uint32_t NUM_SET, NUM_WAY;
    bool warmup = true;
    Shape(const char *name, uint32_t sets, uint32_t ways)
        : NAME(name), NUM_SET(sets), NUM_WAY(ways) {}
};
