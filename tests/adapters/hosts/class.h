// The declarations that a class module sees. class_hooks.h makes the calls.
#pragma once
#include "common.h"

enum class access_type : unsigned {};

struct CACHE;
namespace champsim {
enum class bits : uint64_t {};
using cache_block = BLOCK;

class address {
    uint64_t value;

  public:
    explicit address(uint64_t given) : value(given) {}
    template <typename T> T to() const {
        return value;
    }
};

namespace modules {
// Its hooks, replacement_cache_fill among them, are found by their signature.
struct replacement {
    CACHE *intern_;
    explicit replacement(CACHE *cache) : intern_(cache) {}
};
} // namespace modules
} // namespace champsim

struct CACHE : Shape {
    using Shape::Shape;
    champsim::bits OFFSET_BITS{LOG2_BLOCK_SIZE};
    class hintcache *module = nullptr;
};
