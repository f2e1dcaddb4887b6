#pragma once

#include <utility>

namespace platematte {

/// Spaces out work that need not be done for every frame.
class Periodic {
 public:
  explicit Periodic(double period) : period_(period) {}

  /// Lets `seconds` pass. If the work is due, returns the time since it last was; or else 0.
  /// `stretch` multiplies the period.
  double advance(double seconds, double stretch = 1) {
    elapsed_ += seconds;
    return elapsed_ >= period_ * stretch ? std::exchange(elapsed_, 0) : 0;
  }

  /// Lets `seconds` pass at a time when the work cannot be done.
  void wait(double seconds) { elapsed_ += seconds; }

 private:
  double period_;
  double elapsed_ = 0;
};

}  // namespace platematte
