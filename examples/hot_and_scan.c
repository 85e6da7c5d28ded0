// A hot table that would fit in the last-level cache, and a scan that keeps pushing it out.
//
//   cc -O2 -g -o hot_and_scan hot_and_scan.c && ./hot_and_scan [SEED] [ROUNDS]
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef CACHE_KIB
#define CACHE_KIB 2048 // ChampSim's default
#endif

enum { CACHE_LINES = CACHE_KIB * 1024 / 64 };
enum { TABLE_LINES = CACHE_LINES * 5 / 8, HISTORY_LINES = CACHE_LINES * 8 };

typedef struct {
    _Alignas(64) uint64_t value; // one to a cache line
} record;

record table[TABLE_LINES];
record history[HISTORY_LINES];

static uint64_t look_up(uint64_t *seed) {
    uint64_t sum = 0;
    for (int count = 0; count < CACHE_LINES; count++) {
        *seed = *seed * 6364136223846793005u + 1442695040888963407u;
        sum += table[(*seed >> 33) % TABLE_LINES].value;
    }
    return sum;
}

static uint64_t scan(size_t first) {
    uint64_t sum = 0;
    for (size_t index = first; index < first + CACHE_LINES; index++)
        sum += history[index % HISTORY_LINES].value;
    return sum;
}

int main(int argc, char **argv) {
    uint64_t seed = argc > 1 ? strtoull(argv[1], NULL, 10) : 1, sum = 0;
    size_t rounds = argc > 2 ? strtoull(argv[2], NULL, 10) : 4, first = seed * 7919;
    for (size_t index = 0; index < TABLE_LINES; index++)
        table[index].value = index;
    for (size_t round = 0; round < rounds; round++)
        sum += look_up(&seed) + scan(first + round * CACHE_LINES);
    printf("%llu\n", (unsigned long long)sum);
    return 0;
}
