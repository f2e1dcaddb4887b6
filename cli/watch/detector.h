#pragma once

#include <deque>

#include "media/pipeline.h"
#include "watch/config.h"
#include "watch/mask_file.h"

namespace platematte::cli {

/// The plate's state, as the element's message gives it when it changes.
struct PlateChange {
  std::string state;
  bool learned = false;
  double fit = 0;
};

/// What the element found in one frame.
struct Detection {
  Sample frame;  ///< The frame as it came, with alpha.
  std::vector<Object> objects;
  std::optional<PlateChange> plate;
  std::string rejection;  ///< The element's warning, if it has just given up on the plate.
};

/// The platematte element of one camera. It outlives connections, and so does what it learns.
class Detector {
 public:
  /// An empty `plate` has it learned. `threads` holds unless the camera's properties say otherwise.
  Detector(const CameraConfig& camera, const std::string& plate, int threads);
  ~Detector() { pipeline_.stop(); }

  /// Takes over the camera's properties and masks, and keeps what has been learned.
  void configure(const CameraConfig& camera);

  [[nodiscard]] guint64 backlog() const { return gst_app_src_get_current_level_buffers(inlet_); }
  /// Null ends the stream.
  void push(const Sample& frame);
  std::optional<Detection> pull(GstClockTime timeout);
  [[nodiscard]] bool ended() const { return gst_app_sink_is_eos(outlet_) != FALSE; }

  void setPlate(const std::string& path) { applySetting(element_, {"plate", path}); }
  [[nodiscard]] std::shared_ptr<GstElement> element() const;

 private:
  void drawMasks(const Sample& frame);

  Pipeline pipeline_;
  GstAppSrc* inlet_;
  GstElement* element_;
  GstAppSink* outlet_;
  int threads_;
  std::map<std::string, std::string> properties_;  // Those that have been set.

  std::map<std::string, Polygon> masks_;
  std::string baseMask_;      // The user's own ignore mask, on which `masks_` are drawn.
  Handle<GstCaps> maskCaps_;  // Of the frames for which they were drawn; null if they are due.
  std::deque<MaskFile> maskFiles_;

  std::deque<Handle<GstStructure>> messages_;  // They belong to frames that are yet to be pulled.
  std::string rejection_;
};

/// Has the element write its plate as a PNG, and returns whether it did. Thread-safe.
bool savePlate(GstElement* element, const std::string& path);

}  // namespace platematte::cli
