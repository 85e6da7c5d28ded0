// The yardstick: LRU for 2048 sets of 16 ways and 64-byte lines, with AVX2 and nothing else.
#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum { SETS = 2048, WAYS = 16 };

static _Alignas(64) uint64_t tags[SETS][WAYS];
static _Alignas(64) uint8_t ages[SETS][WAYS];

size_t bare_lru_misses(const uint64_t *addresses, size_t count) {
    memset(tags, 0xFF, sizeof tags);
    for (size_t i = 0; i < SETS * WAYS; i++)
        ages[i / WAYS][i % WAYS] = i % WAYS;
    size_t misses = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t line = addresses[i] >> 6, set = line % SETS;
        __m256i wanted = _mm256_set1_epi64x(line), *row = (__m256i *)tags[set];
        unsigned found = 0;
#pragma GCC unroll 4
        for (int part = 0; part < 4; part++)
            found |= _mm256_movemask_pd((__m256d)_mm256_cmpeq_epi64(row[part], wanted)) << 4 * part;
        __m128i age = *(__m128i *)ages[set];
        unsigned oldest = _mm_movemask_epi8(_mm_cmpeq_epi8(age, _mm_set1_epi8(WAYS - 1)));
        unsigned way = __builtin_ctz(found | oldest << WAYS) % WAYS;
        misses += !found;
        tags[set][way] = line;
        __m128i own = _mm_shuffle_epi8(age, _mm_set1_epi8(way));
        __m128i aged = _mm_sub_epi8(age, _mm_cmpgt_epi8(own, age));
        *(__m128i *)ages[set] = _mm_andnot_si128(_mm_cmpeq_epi8(age, own), aged);
    }
    return misses;
}
