#include "worker.h"

#include <util/threading.h>

#include <utility>

namespace platematte::obs {

Worker::Worker() : thread_([this] { run(); }) {}

Worker::~Worker() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  ordered_.notify_one();
  thread_.join();
}

void Worker::configure(plugin::OptionTexts options) {
  const std::scoped_lock lock(mutex_);
  orders_.options = std::move(options);
  ordered_.notify_one();
}

void Worker::offer(OwnFrame frame) {
  const std::scoped_lock lock(mutex_);
  orders_.frame.swap(frame);
  ordered_.notify_one();
}

OwnFrame Worker::take() {
  const std::scoped_lock lock(mutex_);
  return std::move(results_.frame);
}

void Worker::capturePlate(std::string path) {
  const std::scoped_lock lock(mutex_);
  orders_.capture = std::move(path);
  published_.capturing = true;
  ordered_.notify_one();
}

void Worker::mark(const MarkBox& box) {
  const std::scoped_lock lock(mutex_);
  orders_.box = box;
}

std::optional<std::string> Worker::takeCapturedPlate() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(results_.captured, {});
}

Findings Worker::findings() const {
  const std::scoped_lock lock(mutex_);
  return published_;
}

void Worker::run() {
  os_set_thread_name("platematte");
  std::unique_lock lock(mutex_);
  while (true) {
    ordered_.wait(lock,
                  [&] { return stopping_ || orders_.options || orders_.capture || orders_.frame; });
    if (stopping_) return;
    Orders orders = std::exchange(orders_, {});
    lock.unlock();
    Results results;
    try {
      obey(std::move(orders), results);
    } catch (const std::exception& error) {
      found_.failure = error.what();
    }
    lock.lock();
    if (results.frame) results_.frame.swap(results.frame);
    if (results.captured) results_.captured.swap(results.captured);
    published_ = found_;
    published_.capturing = !capturePath_.empty() || orders_.capture;
  }
}

void Worker::obey(Orders orders, Results& results) {
  if (orders.options) {
    options_ = std::move(*orders.options);
    keyer_.configure(options_);
    found_.refusal = keyer_.refusal();
  }
  if (orders.capture) {
    capturePath_ = std::move(*orders.capture);
    keyer_.capturePlate();
    keyer_.mark("");
    box_.reset();
  }
  if (orders.box) {
    box_ = orders.box;
    marked_.clear();
  }
  if (orders.frame) matte(*orders.frame, results);
}

void Worker::matte(obs_source_frame& frame, Results& results) {
  normalise(frame);
  OwnFrame output = outputFor(frame);
  if (box_) {
    // A frame of another size starts a new stream, which needs the box in its own pixels.
    const std::string box =
        box_->inPixels(static_cast<int>(frame.width), static_cast<int>(frame.height));
    if (std::exchange(marked_, box) != box) keyer_.mark(box);
  }
  const platematte_summary* summary =
      keyer_.matte(pixelsOf(frame), pixelsOf(*output), 1e-9 * static_cast<double>(frame.timestamp));
  results.frame = std::move(output);
  found_.failure.clear();

  double learned = 0;
  plugin::check(platematte_summary_get(summary, "learned", &learned));
  const std::string_view state = platematte_summary_state(summary);
  if (state == "mismatch") {
    found_.plate = PlateUse::mismatch;
  } else if (learned == 0) {
    found_.plate = PlateUse::fits;
  } else if (box_) {
    found_.plate = PlateUse::marked;
  } else {
    found_.plate = options_["plate"].empty() ? PlateUse::learned : PlateUse::replaced;
  }

  if (capturePath_.empty()) return;
  if (learned == 0) {
    // A change of format or of options has brought the old plate back.
    keyer_.capturePlate();
  } else if (state == "fits") {
    finishCapture(results);
  }
}

void Worker::finishCapture(Results& results) {
  const std::string path = std::exchange(capturePath_, {});
  try {
    std::filesystem::create_directories(std::filesystem::path(path).parent_path());
    keyer_.savePlate(path);
  } catch (const std::exception& error) {
    found_.refusal = "Cannot save the plate as \"" + path + "\": " + error.what();
    return;
  }
  options_["plate"] = path;
  keyer_.configure(options_);
  found_.refusal = keyer_.refusal();
  found_.plate = PlateUse::fits;
  results.captured = path;
}

}  // namespace platematte::obs
