#include "objects.h"

#include <gst/video/video.h>

namespace platematte::gst {

void markObjects(std::span<const Object> objects, GstBuffer* frame) {
  for (const Object& object : objects) {
    if (object.hidden) continue;
    GstVideoRegionOfInterestMeta* meta = gst_buffer_add_video_region_of_interest_meta(
        frame, "object", object.x, object.y, object.width, object.height);
    meta->id = static_cast<gint>(object.id & G_MAXINT);
    gst_video_region_of_interest_meta_add_param(
        meta, gst_structure_new("platematte", "area", G_TYPE_DOUBLE, object.area, "still",
                                G_TYPE_DOUBLE, object.stillSeconds, nullptr));
  }
}

Handle<GstStructure> describeObjects(std::span<const Object> objects, GstClockTime timestamp) {
  GValue list = G_VALUE_INIT;
  gst_value_array_init(&list, objects.size());
  for (const Object& object : objects) {
    GValue item = G_VALUE_INIT;
    g_value_take_boxed(
        g_value_init(&item, GST_TYPE_STRUCTURE),
        gst_structure_new("object", "id", G_TYPE_UINT64, object.id, "x", G_TYPE_INT, object.x, "y",
                          G_TYPE_INT, object.y, "width", G_TYPE_INT, object.width, "height",
                          G_TYPE_INT, object.height, "area", G_TYPE_DOUBLE, object.area, "still",
                          G_TYPE_DOUBLE, object.stillSeconds, "hidden", G_TYPE_BOOLEAN,
                          object.hidden ? TRUE : FALSE, "merged", G_TYPE_BOOLEAN,
                          object.merged ? TRUE : FALSE, nullptr));
    gst_value_array_append_and_take_value(&list, &item);
  }
  Handle<GstStructure> fields(
      gst_structure_new("platematte-objects", "timestamp", G_TYPE_UINT64, timestamp, nullptr));
  gst_structure_take_value(fields.get(), "objects", &list);
  return fields;
}

}  // namespace platematte::gst
