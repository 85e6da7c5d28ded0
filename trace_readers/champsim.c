// ChampSim's instruction records: `input_instr` and `cloudsuite_instr` of its trace_instruction.h.
#include <string.h>

#include "trace_readers/parsers.h"

enum { LOADS = 4 };

typedef struct {
    size_t size, first_store, stores; // the loads follow the stores
} layout;

HC_INLINE uint64_t word(const uint8_t *record, size_t index) {
    uint64_t value;
    memcpy(&value, record + 8 * index, 8);
    return value;
}

HC_INLINE void add_operands(hc_events *out, uint8_t kind, const uint8_t *record, size_t first,
                            size_t count) {
    for (size_t index = first; index < first + count; index++)
        if (word(record, index))
            hc_events_add(out, kind, word(record, index), 0);
}

HC_INLINE size_t parse(const uint8_t *record, size_t count, layout shape, uint32_t line_shift,
                       hc_events *events) {
    hc_events out = *events;
    size_t taken = 0, first_load = shape.first_store + shape.stores;
    for (; taken < count && hc_events_have_room(&out, 1 + LOADS + shape.stores);
         taken++, record += shape.size) {
        uint64_t pc = word(record, 0);
        // is_branch and branch_taken are 0 or 1.
        if (HC_UNLIKELY(word(record, 1) & 0xFEFE))
            break;
        if (!out.steps || (pc ^ out.pc) >> line_shift) {
            hc_events_fetch(&out, pc, 0);
        } else {
            out.pc = pc;
            out.steps++;
        }
        add_operands(&out, HC_EVENT_LOAD, record, first_load, LOADS);
        add_operands(&out, HC_EVENT_STORE, record, shape.first_store, shape.stores);
    }
    *events = out;
    return taken;
}

size_t hc_parse_champsim(const uint8_t *records, size_t count, bool cloudsuite, uint32_t line_shift,
                         hc_events *out) {
    return cloudsuite ? parse(records, count, (layout){96, 3, 4}, line_shift, out)
                      : parse(records, count, (layout){64, 2, 2}, line_shift, out);
}
