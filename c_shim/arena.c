// Memory that is freed all at once. A twin keeps its whole state here and needs no destructor.
#include "c_shim/base.h"

#include <stdlib.h>
#include <string.h>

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

size_t hc_arena_size(const hc_arena *arena) {
    size_t size = 0;
    for (const Block *block = arena->blocks; block; block = block->next)
        size += block->size;
    return size;
}

void hc_arena_save(const hc_arena *arena, void *checkpoint) {
    char *next = checkpoint;
    for (const Block *block = arena->blocks; block; next += block->size, block = block->next)
        memcpy(next, block->bytes, block->size);
}

void hc_arena_restore(hc_arena *arena, const void *checkpoint) {
    const char *next = checkpoint;
    for (Block *block = arena->blocks; block; next += block->size, block = block->next)
        memcpy(block->bytes, next, block->size);
}
