#include "lib/terms/packing.h"
#include "lib/terms/pieces.h"

static pf_pieces pieces(const proxflow_term *term, size_t k, double step) {
  (void)term, (void)k, (void)step;
  return pf_clamp_pieces(0, INFINITY);
}
PF_DEFINE_PIECES_RUN(pieces)

static double entry(const proxflow_term *term, double scale, size_t column, size_t k) {
  (void)scale;
  return column == 0 ? pf_center_at(term, k) : INFINITY;
}

static const pf_packing packing = {.entry = entry, .prox = pf_packed_clamp};

const pf_term_type_table pf_nonnegative_type = {
    .name = "nonnegative",
    .summary = "x_k >= 0",
    .kind = PROXFLOW_TERM_SET,
    .keys = {PF_COMMON_KEYS(PROXFLOW_KEY_NUMBER)},
    .packing = &packing,
    PF_KINKED_PROX_FROM_PIECES(pieces),
};
