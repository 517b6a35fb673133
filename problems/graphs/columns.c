#include "problems/graphs/columns.h"

#define END(word) word, word " id", word " node", word " node id", word " bus"
#define NUMBERED(mark) "node " mark, "id " mark, "vertex " mark, "agent " mark, "bus " mark
#define AXIS(letter)                                                                               \
  letter, letter " location", letter " coord", letter " coordinate", letter " pos", "pos " letter, \
      letter " position"

#define SOURCE                                                                                 \
  END("source"), END("from"), "src", "origin", "sender", "fbus", NUMBERED("1"), NUMBERED("a"), \
      "u", "i"
#define TARGET                                                                       \
  END("target"), END("to"), "dst", "dest", "tgt", "destination", "receiver", "tbus", \
      NUMBERED("2"), NUMBERED("b"), "v", "j"
#define WEIGHT "weight", "weights", "edge weight", "wt", "w", "value"
#define ID "id", "node", "node id", "name", "label", "agent", "sensor", "sensor id", "mote id"
#define LATITUDE "latitude", "lat"
#define LONGITUDE "longitude", "lon", "long", "lng"

const char *const pf_source_columns[] = {SOURCE, NULL};
const char *const pf_target_columns[] = {TARGET, NULL};
const char *const pf_weight_columns[] = {WEIGHT, NULL};
const char *const pf_id_columns[] = {ID, NULL};
const char *const pf_x_columns[] = {AXIS("x"), NULL};
const char *const pf_y_columns[] = {AXIS("y"), NULL};
const char *const pf_z_columns[] = {AXIS("z"), NULL};
const char *const pf_latitude_columns[] = {LATITUDE, NULL};
const char *const pf_longitude_columns[] = {LONGITUDE, NULL};
const char *const pf_known_columns[] = {SOURCE,    TARGET,    WEIGHT,   ID,        AXIS("x"),
                                        AXIS("y"), AXIS("z"), LATITUDE, LONGITUDE, NULL};
