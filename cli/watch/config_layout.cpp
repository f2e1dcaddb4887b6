#include "watch/config_layout.h"

namespace platematte::cli {
namespace {

Polygon readCorners(const Entry& entry) {
  Polygon corners;
  for (const Entry& corner : entry.list()) {
    const std::vector<Entry> pair = corner.list("a list of [x, y] corners");
    if (pair.size() != 2) corner.refuse("a corner is [x, y], as shares of the width and height");
    corners.push_back({pair[0].number(0, 1), pair[1].number(0, 1)});
  }
  return corners;
}

Polygon readPolygon(const Entry& entry) {
  Polygon polygon = readCorners(entry);
  if (polygon.size() < 3) entry.refuse("it needs at least three corners");
  return polygon;
}

Line readLine(const Entry& entry) {
  const Polygon ends = readCorners(entry);
  if (ends.size() != 2 || ends[0] == ends[1]) entry.refuse("a line has two ends, which differ");
  return {ends[0], ends[1]};
}

}  // namespace

Layout readLayout(const Entries& entries) {
  Layout layout;
  for (const auto& [name, entry] : tableOf(entries, "zones"))
    layout.zones[name] = readPolygon(entry);
  for (const auto& [name, entry] : tableOf(entries, "masks"))
    layout.masks[name] = readPolygon(entry);
  for (const auto& [name, entry] : tableOf(entries, "lines")) layout.lines[name] = readLine(entry);
  if (const Entry* entry = find(entries, "zone-test")) {
    if (entry->literal() != "box" && entry->literal() != "feet")
      entry->refuse(R"(it is "box" or "feet")");
    layout.zoneTest = entry->literal() == "feet" ? ZoneTest::feet : ZoneTest::box;
  }
  if (const Entry* entry = find(entries, "required-zones")) {
    for (const Entry& item : entry->list()) {
      if (!layout.zones.contains(item.literal()))
        item.refuse("this camera has no zone " + inQuotes(item.literal()));
      layout.requiredZones.insert(item.literal());
    }
  }
  return layout;
}

}  // namespace platematte::cli
