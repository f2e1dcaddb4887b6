#include "platematte/stream.h"

#include <condition_variable>
#include <utility>

#include "map/panorama.h"
#include "options/table.h"
#include "options/text.h"
#include "stream/graph.h"

namespace platematte {
namespace {

void checkOutput(const VideoFormat& output, const Options& options) {
  if (codingOf(output).layout.alpha) return;
  if (options.over == Over::nothing)
    throw Error("the output's pixel format must be one with alpha that can be written");
  constexpr std::array kOpaque{PixelFormat::i420,    PixelFormat::y444, PixelFormat::i420_10,
                               PixelFormat::y444_10, PixelFormat::rgbx, PixelFormat::bgrx};
  if (std::ranges::count(kOpaque, output.pixels) == 0)
    throw Error("the output's pixel format is not one that can be written");
}

/// Gives an opaque output the alpha that the stages work in: its padding, or a plane of our own.
void lendAlpha(Job& job, PlanePool& pool) {
  Canvas& output = job.output;
  Layout& layout = output.coding.layout;
  if (layout.model == Layout::Model::rgb) {
    layout.alpha = {0, 3, 4};
    return;
  }
  constexpr int kFloat = sizeof(float);
  const int floats = divideUp(output.size.width * layout.sampleBytes(), kFloat);
  job.spareAlpha = Plane(pool, {floats, output.size.height});
  layout.alpha = Component{3};
  output.planes[3] = reinterpret_cast<std::uint8_t*>(job.spareAlpha.data());
  output.strides[3] = job.spareAlpha.stride() * kFloat;
}

const VideoFormat& checkedFormats(const VideoFormat& input, const VideoFormat& output,
                                  const Options& options) {
  checkPictureSize(input.width, input.height);
  codingOf(input);
  if (!(input.pixelAspect >= 0.01 && input.pixelAspect <= 100))
    throw Error("the pixel aspect must be from 0.01 to 100");
  if (output.width != input.width || output.height != input.height)
    throw Error("the output must have the input's size");
  checkOutput(output, options);
  if (options.inputAlpha == InputAlpha::guide) guideComponent(input.pixels);
  return input;
}

void checkSame(const VideoFormat& given, const VideoFormat& wanted, const std::string& what) {
  if (given.pixels != wanted.pixels || given.width != wanted.width ||
      given.height != wanted.height) {
    throw Error("the " + what +
                "'s size or pixel format is not the one that the stream was made for");
  }
}

/// The first of the options that are fixed for the life of a stream in which the two differ.
const OptionRow* fixedDifference(const Settings& now, const Settings& next) {
  if (now.options.agents != next.options.agents) return &rowNamed("agents");
  AllOptions wanted = next.options;
  // To name the preset's own window changes nothing.
  if (next.parts.window == now.parts.window) wanted.window = now.options.window;
  for (const OptionRow& row : optionTable()) {
    if (row.fixed && row.get(wanted) != row.get(now.options)) return &row;
  }
  return nullptr;
}

/// Turns timestamps, which may be missing, repeated or backwards, into steps that can be used.
class Clock {
 public:
  double step(std::optional<double> now) {
    if (now && last_ && *now > *last_) {
      if (*now - *last_ <= kLongest || ++gaps_ > 1) period_ = std::min(*now - *last_, kDay);
      if (*now - *last_ <= kLongest) gaps_ = 0;
    }
    last_ = now && std::isfinite(*now) ? now : std::nullopt;
    // A gap was not seen, so it teaches no more than one slow frame would.
    return std::min(period_, kLongest);
  }

  /// The last step at its full length, if it was no lone gap.
  [[nodiscard]] double period() const { return period_; }

 private:
  static constexpr double kLongest = 2;
  static constexpr double kDay = 86'400;

  std::optional<double> last_;
  double period_ = 1.0 / 25;
  std::int64_t gaps_ = 0;
};

}  // namespace

class Stream::Impl {
 public:
  Impl(const VideoFormat& input, const VideoFormat& output, const AllOptions& options)
      : input_(checkedFormats(input, output, options)),
        output_(output),
        settings_(std::make_shared<Settings>(options)),
        delay_(settings_->parts.window - 1),
        stages_(input, *settings_, pool_),
        graph_(stages_, options.threads, [this](const JobPtr& job) { finish(*job); }) {}

  [[nodiscard]] int delay() const { return delay_; }
  [[nodiscard]] int capacity() const { return delay_ + 1 + std::clamp(graph_.threads(), 2, 6); }

  bool feed(const Frame& frame) {
    checkSame(frame.input.format, input_, "input");
    checkSame(frame.output.format, output_, "output");
    if (graph_.broken()) throw std::bad_alloc();
    {
      const std::scoped_lock lock(mutex_);
      if (fed_ - fetched_ >= capacity()) return false;
    }
    auto job = std::make_shared<Job>();
    job->input = checkedRaster(Image{input_, frame.input.planes, frame.input.strides}, "input");
    job->output =
        checkedRaster(MutableImage{output_, frame.output.planes, frame.output.strides}, "output");
    if (!job->output.coding.layout.alpha) lendAlpha(*job, pool_);
    if (settings_->options.inputAlpha == InputAlpha::guide)
      job->input.coding.layout.alpha = guideComponent(input_.pixels);
    job->settings = settings_;
    job->seconds = clock_.step(frame.time);
    job->period = clock_.period();
    job->request = std::exchange(request_, {});
    job->marking = std::exchange(marking_, {});
    job->ignored = ignored_;
    job->overPicture = overPicture_;
    job->summary.tag = frame.tag;
    graph_.put(std::move(job));
    const std::scoped_lock lock(mutex_);
    ++fed_;
    return true;
  }

  std::optional<Summary> fetch(Wait wait) {
    std::unique_lock lock(mutex_);
    const auto settled = [&] {
      return wait == Wait::no || finished_ > fetched_ ||
             fetched_ >= std::max(drained_, fed_ - delay_);
    };
    if (!await(lock, settled)) throw std::bad_alloc();
    if (finished_ <= fetched_) return std::nullopt;
    Result result = std::exchange(resultOf(fetched_++), {});
    if (result.failure) std::rethrow_exception(result.failure);
    return std::move(result.summary);
  }

  void emptyWindow(bool discard) {
    auto job = std::make_shared<Job>();
    job->discard = discard;
    std::unique_lock lock(mutex_);
    // After a drain the window is empty, but a flush still has the objects to discard.
    if ((discard ? flushed_ : drained_) < fed_) graph_.put(std::move(job));
    drained_ = fed_;
    if (!discard) return;
    flushed_ = fed_;
    fetched_ = fed_;
    changed_.notify_all();
    await(lock, [&] { return finished_ >= fed_; });
  }

  [[nodiscard]] const AllOptions& options() const { return settings_->options; }

  /// Returns the fixed option that is in the way, or null once the options hold.
  const OptionRow* trySetOptions(const AllOptions& options) {
    auto settings = std::make_shared<Settings>(options);
    if (const OptionRow* fixed = fixedDifference(*settings_, *settings)) return fixed;
    checkOutput(output_, options);
    settings_ = std::move(settings);
    return nullptr;
  }

  void takeUpPictures(const OptionValues& values, Stream& stream) {
    for (const OptionRow& row : optionTable()) {
      if (row.apply == nullptr) continue;
      const auto [picture, text, geometry] = values.pictureOf(row);
      std::weak_ptr<const Picture>& taken = takenPictures_[&row];
      if (!taken.owner_before(picture) && !picture.owner_before(taken)) continue;
      if (const std::optional<Rect> box = row.choices.empty() ? parseBox(text) : std::nullopt) {
        mark(*box);
      } else if (geometry.empty()) {
        row.apply(stream, picture.get());
      } else {
        setPanorama(picture->image(), geometry);
      }
      taken = picture;
    }
  }

  void setPlate(const Image& plate) {
    const Raster raster = checkedRaster(plate, "plate");
    // A frame of the video keeps its very chroma samples, and is not blurred twice.
    const bool alike = raster.size == Size{input_.width, input_.height} &&
                       raster.coding.layout.chromaBlock == layoutOf(input_.pixels).chromaBlock;
    runAlone([&] {
      request_ = {std::make_shared<Still>(raster, pool_, alike ? Chroma::exact : Chroma::smooth)};
      marking_.gaps = std::make_shared<marks::CellMask>(
          raster.coding.layout.alpha ? marks::clearCellsOf(raster, stages_.scale(), pool_)
                                     : marks::CellMask());
    });
  }

  void mark(const Image& picture) {
    Raster raster = checkedRaster(picture, "mark");
    if (picture.format.pixels == PixelFormat::abgr)
      raster.coding.layout.alpha = guideComponent(PixelFormat::abgr);
    runAlone([&] {
      marking_.mark =
          std::make_shared<marks::Mark>(marks::markOfPicture(raster, stages_.scale(), pool_));
    });
  }

  void mark(const Rect& box) {
    marking_.mark = std::make_shared<marks::Mark>(marks::markOfBox(box, stages_.scale()));
  }

  void clearMarks() { marking_ = {.gaps = marking_.gaps, .forget = true}; }

  void setPanorama(const Image& panorama, const std::string& geometry) {
    const Raster raster = checkedRaster(panorama, "panorama");
    runAlone([&] {
      request_ = {.panorama = loadPanorama(raster, PanoramaGeometry(geometry), stages_.scale(),
                                           input_.pixelAspect)};
    });
  }

  void inherit(Impl& earlier) {
    if (fed_ > 0) throw Error("a stream can inherit only before its first frame");
    if (&earlier == this) return;
    earlier.emptyWindow(false);
    std::unique_lock lock(earlier.mutex_);
    if (!earlier.await(lock, [&] { return earlier.finished_ >= earlier.fed_; }))
      throw std::bad_alloc();
    // A mark that the earlier stream has used was for a frame that is past.
    const auto& taken = takenPictures_[&rowNamed(kMark)];
    const auto& used = earlier.takenPictures_[&rowNamed(kMark)];
    const bool same = !taken.owner_before(used) && !used.owner_before(taken);
    if (!marking_.forget &&
        (!marking_.mark || (same && !taken.expired() && !earlier.marking_.mark)))
      marking_.mark = stages_.markOf(earlier.stages_);
    // What the earlier stream was asked, and has not yet done, would have replaced its plate.
    if (earlier.request_.capture) capturePlate();
    if (earlier.request_.any()) return;
    runAlone([&] { stages_.inherit(earlier.stages_, request_); });
  }

  void capturePlate() {
    request_ = {nullptr, true};
    marking_.gaps = std::make_shared<marks::CellMask>();
  }

  [[nodiscard]] std::optional<Picture> plate() const {
    std::optional<Picture> picture;
    runAlone([&] { picture = stages_.plate(); });
    return picture;
  }

  void setIgnoreMask(const Image& mask) {
    const Raster raster = checkedRaster(mask, "mask");
    runAlone([&] { ignored_ = stages_.makeIgnoreMask(raster); });
  }

  void clearIgnoreMask() { ignored_.reset(); }

  void setOverPicture(const Image& picture) {
    const Raster raster = checkedRaster(picture, "picture");
    runAlone([&] { overPicture_ = stages_.makeOverPicture(raster); });
  }

 private:
  struct Result {
    Summary summary;
    std::exception_ptr failure;
  };

  Result& resultOf(std::int64_t frame) { return results_[frame % results_.size()]; }

  /// Returns false if the graph has broken down, which it cannot announce.
  template <class Condition>
  bool await(std::unique_lock<std::mutex>& lock, const Condition& condition) {
    while (!changed_.wait_for(lock, std::chrono::milliseconds(250), condition)) {
      lock.unlock();
      const bool broken = graph_.broken();
      lock.lock();
      if (broken) return false;
    }
    return true;
  }

  void finish(Job& job) {
    const std::scoped_lock lock(mutex_);
    if (job.isFrame()) resultOf(finished_++) = {std::move(job.summary), job.failure};
    changed_.notify_all();
  }

  PlanePool pool_;  // first, as it must outlive every plane
  VideoFormat input_;
  VideoFormat output_;

  // The feeding thread's own.
  std::shared_ptr<const Settings> settings_;
  int delay_;
  Clock clock_;
  PlateRequest request_;
  MarkRequest marking_;
  std::shared_ptr<const IgnoreMask> ignored_;
  std::shared_ptr<const Still> overPicture_;
  // These say which pictures have been taken up, without keeping their pixels.
  std::map<const OptionRow*, std::weak_ptr<const Picture>> takenPictures_;

  std::mutex mutex_;  // guards the members from here to fetched_
  std::condition_variable changed_;
  std::array<Result, std::size_t{2} * kMaxWindow>
      results_;  // a ring, so that finishing cannot fail
  std::int64_t fed_ = 0;
  std::int64_t drained_ = 0;  // frames before this need no more input to finish
  std::int64_t flushed_ = 0;  // frames before this have left no trace but in the plate
  std::int64_t finished_ = 0;
  std::int64_t fetched_ = 0;

  Stages stages_;
  Graph graph_;  // last, as its threads use all the rest
};

Stream::Stream(const VideoFormat& input, const VideoFormat& output, const Options& options)
    : impl_(std::make_unique<Impl>(input, output, options)) {}
Stream::Stream(const OptionSet& options, const VideoFormat& input, const VideoFormat& output)
    : impl_(std::make_unique<Impl>(input, output, options.values_->options)) {
  impl_->takeUpPictures(*options.values_, *this);
}
Stream::~Stream() = default;
bool Stream::feed(const Frame& frame) { return impl_->feed(frame); }
std::optional<Summary> Stream::fetch(Wait wait) { return impl_->fetch(wait); }
void Stream::drain() { impl_->emptyWindow(false); }
void Stream::flush() { impl_->emptyWindow(true); }
int Stream::delay() const { return impl_->delay(); }
int Stream::capacity() const { return impl_->capacity(); }
void Stream::setPlate(const Image& plate) { impl_->setPlate(plate); }
void Stream::inherit(Stream& earlier) { impl_->inherit(*earlier.impl_); }
void Stream::capturePlate() { impl_->capturePlate(); }
std::optional<Picture> Stream::plate() const { return impl_->plate(); }
void Stream::mark(const Image& mark) { impl_->mark(mark); }
void Stream::mark(int x, int y, int width, int height) {
  const auto end = [](int start, int length) {
    return static_cast<int>(std::clamp<std::int64_t>(std::int64_t{start} + length, 0, kMaxSide));
  };
  impl_->mark(Rect{x, y, end(x, width), end(y, height)});
}
void Stream::clearMarks() { impl_->clearMarks(); }
void Stream::setIgnoreMask(const Image& mask) { impl_->setIgnoreMask(mask); }
void Stream::clearIgnoreMask() { impl_->clearIgnoreMask(); }
void Stream::setOverPicture(const Image& picture) { impl_->setOverPicture(picture); }

void Stream::setOptions(const Options& options) {
  AllOptions all = impl_->options();
  static_cast<Options&>(all) = options;
  if (const OptionRow* fixed = impl_->trySetOptions(all))
    throw Error(fieldNameOf(*fixed) + " is fixed for the life of a stream");
}

bool Stream::configure(const OptionSet& options) {
  if (impl_->trySetOptions(options.values_->options) != nullptr) return false;
  impl_->takeUpPictures(*options.values_, *this);
  return true;
}

const char* plateStateName(PlateState state) {
  if (state == PlateState::fits) return "fits";
  return state == PlateState::mismatch ? "mismatch" : "relearning";
}

}  // namespace platematte
