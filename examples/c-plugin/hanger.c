// A perspector that hangs each feature from a level by one vertical rod.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "abi.h"

static const char EXAMPLE[] =
    "params = { level = '3 m' }\n"
    "warnings = ['not below the level']\n"
    "[[given]]\n"
    "name = 'duct'\n"
    "boxes = [[[0, 0, 2], [4, 1, 2.5]]]\n"
    "[[given]]\n"
    "name = 'aerial'\n"
    "points = [[0, 0, 9]]\n"
    "[[expect]]\n"
    "name = 'duct'\n"
    "lines = [[[2, 0.5, 2.5], [2, 0.5, 3]]]\n"
    "attributes = { drop = 0.5 }\n"
    "relations = { carries = ['duct'] }\n";

typedef struct {
  double min[3], max[3];
} Box;

// The dimension of a length: metres to the power of one.
static void put_length_dimension(Buffer *to) {
  put_array(to, 1);
  put_integer(to, 1);
}

static void describe(Buffer *to) {
  put_map(to, 1);
  put_text(to, "manifest");
  put_map(to, 4);
  put_text_pair(to, "name", "c-hangers");
  put_text_pair(to, "version", "1.0.0");
  put_text_pair(to, "description", "Hanger rods, in C");
  put_text(to, "operators");
  put_array(to, 1);

  put_map(to, 7);
  put_text_pair(to, "name", "hanger");
  put_text_pair(to, "kind", "perspector");
  put_text_pair(to, "grain", "each");
  put_text_pair(to, "help", "Draws a rod from the top centre of each feature's box up to a level.");
  put_text(to, "inputs");
  put_array(to, 1);
  put_text(to, "features");
  put_text(to, "examples");
  put_array(to, 1);
  put_text(to, EXAMPLE);
  put_text(to, "params");
  put_array(to, 1);

  put_map(to, 3);
  put_text_pair(to, "name", "level");
  put_text_pair(to, "help", "The height that the rods hang from.");
  put_text(to, "type");
  put_map(to, 1);
  put_text(to, "quantity");
  put_length_dimension(to);
}

// WebAssembly is little-endian, as packed points are.
static void include(Box *box, Item packed) {
  double point[3];
  for (Item bytes = content(packed); bytes.at < bytes.end; bytes.at += sizeof point) {
    memcpy(point, bytes.at, sizeof point);
    for (int axis = 0; axis < 3; axis++) {
      if (point[axis] < box->min[axis]) box->min[axis] = point[axis];
      if (point[axis] > box->max[axis]) box->max[axis] = point[axis];
    }
  }
}

static Box box_around(Item geometry) {
  Box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  Item part;
  include(&box, field(geometry, "points"));
  for (Items all = items(field(geometry, "lines")); next(&all, &part);) include(&box, part);
  for (Items all = items(field(geometry, "meshes")); next(&all, &part);)
    include(&box, field(part, "vertices"));
  for (Items all = items(field(geometry, "curves")); next(&all, &part);)
    include(&box, field(part, "points"));
  for (Items all = items(field(geometry, "surfaces")); next(&all, &part);)
    include(&box, field(part, "points"));
  return box;
}

static void put_rod(Buffer *to, Item feature, Box box, double level) {
  double x = (box.min[0] + box.max[0]) / 2, y = (box.min[1] + box.max[1]) / 2;
  double ends[2][3] = {{x, y, box.max[2]}, {x, y, level}};
  Item name = field(content(field(feature, "body")), "name");

  put_map(to, name.at ? 5 : 4);
  if (name.at) {
    put_text(to, "name");
    put_copy(to, name);
  }
  put_text(to, "classes");
  put_array(to, 1);
  put_text(to, "Hanger");

  put_text(to, "geometry");
  put_map(to, 1);
  put_text(to, "lines");
  put_array(to, 1);
  put_bytes(to, ends, sizeof ends);

  put_text(to, "attributes");
  put_map(to, 1);
  put_text(to, "drop");
  put_map(to, 2);
  put_text(to, "$si");
  put_number(to, level - box.max[2]);
  put_text(to, "$dim");
  put_length_dimension(to);

  put_text(to, "relations");
  put_array(to, 1);
  put_map(to, 2);
  put_text_pair(to, "role", "carries");
  put_text(to, "target");
  put_copy(to, field(feature, "id"));
}

// Writes the result of the unit whose feature has this index in the request.
static void hang(Buffer *to, Item feature, uint32_t index, double level) {
  Box box = box_around(field(content(field(feature, "body")), "geometry"));
  const char *problem = box.min[2] > box.max[2] ? "it has no geometry"
                        : box.max[2] >= level   ? "it is not below the level"
                                                : NULL;
  put_map(to, 1);
  put_text(to, problem ? "notes" : "made");
  put_array(to, 1);
  if (problem) {
    put_map(to, 2);
    put_text_pair(to, "severity", "warning");
    put_text_pair(to, "message", problem);
    return;
  }
  Buffer body = {0};
  put_rod(&body, feature, box, level);
  put_map(to, 3);
  put_text_pair(to, "key", "rod");
  put_text(to, "from");
  put_array(to, 1);
  put_integer(to, index);
  put_text(to, "body");
  put_bytes(to, body.bytes, body.length);
  free(body.bytes);
}

static size_t count(Item array) {
  size_t total = 0;
  Item item;
  for (Items all = items(array); next(&all, &item);) total++;
  return total;
}

static Item first(Item array) {
  Items all = items(array);
  Item item = {0};
  next(&all, &item);
  return item;
}

static void run(Item batch, Buffer *to) {
  double level = number(field(content(field(batch, "params")), "level"));
  Item listed = field(batch, "features"), units = field(batch, "units"), item;
  Item *features = calloc(count(listed) + 1, sizeof *features);
  if (!features) fail("out of memory");
  size_t known = 0;
  for (Items all = items(listed); next(&all, &item);) features[known++] = item;

  put_map(to, 1);
  put_text(to, "units");
  put_array(to, count(units));
  uint32_t position = 0;
  for (Items all = items(units); next(&all, &item);) {
    host_begin_unit(position++);
    uint64_t index = integer(first(first(field(item, "inputs"))));
    if (index >= known) fail("a unit names a feature that is not in the request");
    hang(to, features[index], index, level);
  }
  free(features);
}

void answer(Item request, Buffer *reply) {
  Item batch = field(request, "run");
  if (is_text(request, "describe")) {
    describe(reply);
  } else if (batch.at) {
    run(batch, reply);
  } else {
    put_map(reply, 1);
    put_text_pair(reply, "error", "c-hangers does not know this request");
  }
}
