#pragma once

#include "common/errors.h"
#include "handles.h"

namespace platematte::cli {

/// The camera has refused the user or password. Trying too often may lock the account.
class Refused : public Failure {
 public:
  using Failure::Failure;
};

/// Puts the errors of one connection to a camera into an operator's words. GStreamer's own name the
/// element that gave up, which is seldom the cause.
class FaultReader {
 public:
  explicit FaultReader(bool network) : network_(network) {}

  /// Takes every message of the pipeline. Throws a Failure for an error whose cause it knows.
  void read(GstMessage* message);
  /// A frame has come.
  void noteFrame() { answered_ = true; }
  /// Why the stream has ended by itself.
  [[nodiscard]] std::string reasonForEnd() const;

 private:
  void readHeaders(const GstStructure* headers);
  [[nodiscard]] std::string reasonFor(const GError& error) const;

  bool network_;
  bool answered_ = false;
  guint status_ = 0;         // Of HTTP or RTSP, if it is known.
  std::string contentType_;  // In lower case.
};

}  // namespace platematte::cli
