#pragma once

#include <gst/gst.h>

#include <memory>
#include <string>

namespace platematte::gst {

struct Release {
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
  void operator()(GstCaps* caps) const { gst_caps_unref(caps); }
  void operator()(GstEvent* event) const { gst_event_unref(event); }
  void operator()(GstMessage* message) const { gst_message_unref(message); }
  void operator()(GstSample* sample) const { gst_sample_unref(sample); }
  void operator()(GstStructure* structure) const { gst_structure_free(structure); }
  void operator()(GError* error) const { g_error_free(error); }
  void operator()(gchar* text) const { g_free(text); }
  /// Everything else is a GObject.
  void operator()(void* object) const { g_object_unref(object); }
};

/// Owns one reference.
template <class Object>
using Handle = std::unique_ptr<Object, Release>;

inline bool has(const Handle<GstEvent>& event, GstEventTypeFlags flag) {
  return (gst_event_type_get_flags(event->type) & flag) != 0;
}

/// Takes over a string from GLib, which may be null.
inline std::string takeString(gchar* text) {
  const Handle<gchar> owned(text);
  return text != nullptr ? text : "";
}

/// A place for a GLib function to leave its error.
class ErrorSlot {
 public:
  ErrorSlot() = default;
  ErrorSlot(const ErrorSlot&) = delete;
  ErrorSlot& operator=(const ErrorSlot&) = delete;
  ~ErrorSlot() { g_clear_error(&error_); }

  /// Null once there is an error, so that the first one is kept.
  GError** out() { return error_ == nullptr ? &error_ : nullptr; }
  [[nodiscard]] const GError* get() const { return error_; }
  [[nodiscard]] std::string message() const {
    return error_ != nullptr ? error_->message : "unknown error";
  }

 private:
  GError* error_ = nullptr;
};

}  // namespace platematte::gst
