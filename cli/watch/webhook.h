#pragma once

#include "watch/config.h"
#include "watch/console.h"
#include "watch/outbox.h"

namespace platematte::cli {

/// Posts events to a URL, in order, from a thread of its own. Thread-safe.
class Webhook {
 public:
  explicit Webhook(const WebhookConfig& config);

  /// Goes on with another configuration, under which what waits is delivered too.
  void configure(const WebhookConfig& config);
  void post(const std::string& json);
  /// Gives what is queued a last chance, and warns of what is left.
  void flush();
  [[nodiscard]] std::uint64_t dropped() const { return outbox_.dropped(); }

 private:
  Warnings warnings_{"webhook"};
  Outbox outbox_;
};

}  // namespace platematte::cli
