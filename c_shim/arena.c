// Memory that is freed all at once. A twin keeps its whole state here and needs no destructor.
#include "c_shim/base.h"

#include <stdlib.h>

enum { ALIGNMENT = 64 };

typedef struct Block {
    struct Block *next;
    size_t size;
    char bytes[];
} Block;

struct hc_arena {
    Block *blocks;
    bool failed;
};

hc_arena *hc_arena_new(void) {
    return calloc(1, sizeof(hc_arena));
}

void hc_arena_free(hc_arena *arena) {
    for (Block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    free(arena);
}

void *hc_alloc(hc_arena *arena, size_t count, size_t size) {
    size_t padded = count * size + ALIGNMENT;
    Block *block = calloc(1, sizeof(Block) + padded);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    *block = (Block){arena->blocks, padded};
    arena->blocks = block;
    return block->bytes + (-(uintptr_t)block->bytes & (ALIGNMENT - 1));
}

bool hc_arena_failed(const hc_arena *arena) {
    return arena->failed;
}
