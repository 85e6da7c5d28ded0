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

static void free_down_to(hc_arena *arena, const Block *kept) {
    for (Block *block; (block = arena->blocks) != kept; free(block))
        arena->blocks = block->next;
}

void hc_arena_free(hc_arena *arena) {
    free_down_to(arena, NULL);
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

bool hc_arena_save(const hc_arena *arena, hc_checkpoint *checkpoint) {
    size_t size = 0;
    for (const Block *block = arena->blocks; block; block = block->next)
        size += block->size;
    char *next = size == checkpoint->size ? checkpoint->bytes : realloc(checkpoint->bytes, size);
    if (!next)
        return false;
    *checkpoint = (hc_checkpoint){arena->blocks, next, size};
    for (const Block *block = arena->blocks; block; next += block->size, block = block->next)
        memcpy(next, block->bytes, block->size);
    return true;
}

void hc_arena_restore(hc_arena *arena, const hc_checkpoint *checkpoint) {
    free_down_to(arena, checkpoint->newest);
    const char *next = checkpoint->bytes;
    for (Block *block = arena->blocks; block; next += block->size, block = block->next)
        memcpy(block->bytes, next, block->size);
}
