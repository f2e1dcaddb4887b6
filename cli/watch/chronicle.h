#pragma once

#include <nlohmann/json_fwd.hpp>

#include "watch/keepsakes.h"
#include "watch/mqtt.h"
#include "watch/observer.h"

namespace platematte::cli {

/// Turns what one camera sees into events, and sends them out.
class Chronicle {
 public:
  /// `mqtt` may be null.
  Chronicle(const CameraConfig& camera, Keepsakes& keepsakes, Mqtt* mqtt)
      : camera_(camera), keepsakes_(keepsakes), mqtt_(mqtt) {}

  void observe(const Observation& observation);
  void online(const Sample& firstFrame);
  /// Ends the open objects. An event is sent only if this is news.
  void offline(const std::string& reason);
  void endAll(const std::string& reason);

  [[nodiscard]] bool plateFits() const { return plateFits_; }

 private:
  struct Open {
    std::uint64_t id = 0;  // the events', which unlike the element's is never used again
    Object object;
    std::set<std::string> zones;
    Keepsakes::Files files;
    GstClockTime toldAt = 0;
    double savedArea = 0;
    Object largest;
    Sample largestFrame;
  };

  void follow(const Object& object, const Sample& frame);
  void end(Open& open, const std::string& reason);
  void tell(const std::string& event, Open& open, const std::string& reason = "");
  void send(const std::string& event, std::uint64_t id, const nlohmann::ordered_json& details);

  const CameraConfig& camera_;
  Keepsakes& keepsakes_;
  Mqtt* mqtt_;
  std::map<std::uint64_t, Open> open_;  // by the element's id
  std::uint64_t nextId_ = 1;
  GstClockTime now_ = 0;
  std::optional<bool> online_;
  bool plateFits_ = false;
};

}  // namespace platematte::cli
