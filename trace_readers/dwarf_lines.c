// Runs a line program (DWARF 5, section 6.2).
#include "trace_readers/dwarf.h"

enum { EXTENDED, COPY, ADVANCE_PC, ADVANCE_LINE, SET_FILE, CONST_ADD_PC = 8, FIXED_ADVANCE_PC };
enum { END_SEQUENCE = 1, SET_ADDRESS };

typedef struct {
    const hc_dwarf *dwarf;
    hc_dwarf_row *rows;
    size_t capacity, count;
    uint64_t address;
    uint32_t file, line;
    hc_dwarf_row open; // the latest row, whose end is the start of the next
    bool begun, discarded;
} machine;

static void add_row(machine *self) {
    if (!self->begun)
        self->discarded = !dw_is_code(self->dwarf, self->address);
    self->open.end = self->address;
    bool has_code = self->begun && !self->discarded && self->open.start < self->open.end;
    if (has_code && self->count++ < self->capacity)
        self->rows[self->count - 1] = self->open;
    self->open = (hc_dwarf_row){self->address, 0, self->file, self->line};
    self->begun = true;
}

static void run_extended(machine *self, dw_cursor *in) {
    uint64_t length = dw_uleb(in), opcode = dw_fixed(in, 1);
    if (opcode == SET_ADDRESS)
        self->address = dw_fixed(in, length - 1);
    else
        dw_skip(in, length - 1);
    if (opcode == END_SEQUENCE) {
        add_row(self);
        self->address = self->begun = 0;
        self->file = self->line = 1;
    }
}

int64_t hc_dwarf_read_lines(const hc_dwarf *dwarf, uint64_t offset, hc_dwarf_row *rows,
                            size_t capacity) {
    dw_cursor header = dw_open(dwarf, dwarf->line, offset);
    unsigned offset_size = dw_enter(&header), version = dw_fixed(&header, 2);
    dw_skip(&header, version >= 5 ? 2 : 0);
    uint64_t header_length = dw_fixed(&header, offset_size);
    dw_cursor in = header;
    dw_skip(&in, header_length);
    uint64_t step = dw_fixed(&header, 1);
    dw_skip(&header, version >= 4 ? 2 : 1);
    int line_base = (int8_t)dw_fixed(&header, 1);
    unsigned line_range = dw_fixed(&header, 1), special = dw_fixed(&header, 1);
    const uint8_t *operands = header.at;
    if (!dw_skip(&header, (uint64_t)special - 1) || !line_range || version < 2 || version > 5)
        return -1;

    machine self = {dwarf, rows, capacity, .file = 1, .line = 1};
    while (in.at < in.end) {
        unsigned opcode = dw_fixed(&in, 1);
        if (opcode >= special) {
            self.address += step * ((opcode - special) / line_range);
            self.line += line_base + (opcode - special) % line_range;
            add_row(&self);
        } else if (opcode == EXTENDED) {
            run_extended(&self, &in);
        } else if (opcode == COPY) {
            add_row(&self);
        } else if (opcode == ADVANCE_PC) {
            self.address += step * dw_uleb(&in);
        } else if (opcode == ADVANCE_LINE) {
            self.line += dw_leb(&in, true);
        } else if (opcode == SET_FILE) {
            self.file = dw_uleb(&in);
        } else if (opcode == CONST_ADD_PC) {
            self.address += step * ((255 - special) / line_range);
        } else if (opcode == FIXED_ADVANCE_PC) {
            self.address += dw_fixed(&in, 2);
        } else {
            for (unsigned left = operands[opcode - 1]; left; left--)
                dw_uleb(&in);
        }
    }
    return in.failed ? -1 : (int64_t)self.count;
}
