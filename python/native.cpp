// The package's private module. It takes arrays as buffers, and so suits any version of NumPy.
#include <pybind11/pybind11.h>

#include <deque>

#include "pixels.h"
#include "platematte/option_set.h"
#include "platematte/stream.h"

namespace platematte::python {
namespace {

namespace py = pybind11;
using namespace py::literals;
using WithoutGil = py::call_guard<py::gil_scoped_release>;

Samples samplesOf(const py::buffer_info& array) {
  if (array.ndim != 3 || array.itemsize > 2)
    throw Error("an array must have three axes, and samples of one or two bytes");
  return {static_cast<std::uint8_t*>(array.ptr),
          array.shape[0],
          array.shape[1],
          array.shape[2],
          array.itemsize,
          array.strides[0],
          array.strides[1],
          array.strides[2]};
}

PixelFormat pixelsOf(const Samples& array, bool bgr) {
  if (array.sampleBytes == 2 && array.channels == 4 && !bgr) return PixelFormat::rgba64;
  if (array.sampleBytes == 1 && array.channels == 1) return PixelFormat::gray8;
  if (array.sampleBytes == 1 && array.channels == 3)
    return bgr ? PixelFormat::bgr : PixelFormat::rgb;
  if (array.sampleBytes == 1 && array.channels == 4)
    return bgr ? PixelFormat::bgra : PixelFormat::rgba;
  throw Error("no pixel format is like this array");
}

template <class Byte>
BasicImage<Byte> imageOf(const py::buffer_info& buffer, bool bgr) {
  const Samples array = samplesOf(buffer);
  checkPictureSize(array.width, array.height);
  if (!array.hasPackedRows()) throw Error("an array's rows must be packed");
  return {{pixelsOf(array, bgr), static_cast<int>(array.width), static_cast<int>(array.height)},
          {array.data},
          {array.rowStep}};
}
constexpr auto readable = imageOf<const std::uint8_t>;
constexpr auto writable = imageOf<std::uint8_t>;

void packArray(const py::buffer& source, const py::buffer& target, bool swap,
               const py::object& guide) {
  const py::buffer_info sourceBuffer = source.request();
  const py::buffer_info targetBuffer = target.request(true);
  const py::buffer_info guideBuffer =
      guide.is_none() ? py::buffer_info() : py::buffer(guide).request();
  const Samples from = samplesOf(sourceBuffer);
  const Samples to = samplesOf(targetBuffer);
  const Samples hint = guide.is_none() ? from : samplesOf(guideBuffer);
  const auto sized = [&](const Samples& other) {
    return other.height == from.height && other.width == from.width;
  };
  if (!sized(to) || !sized(hint) || !to.hasPackedRows() || from.sampleBytes != to.sampleBytes ||
      std::min(from.channels, to.channels) < 3 || to.channels > 4)
    throw Error("the arrays do not go together");
  const Samples* given = guide.is_none() ? nullptr : &hint;
  const py::gil_scoped_release released;
  pack(from, to, swap, given);
}

py::list optionTable() {
  constexpr std::array kTypes{"boolean", "integer",   "number", "choice",
                              "flags",   "constants", "picture"};
  const OptionSet usual;
  py::list rows;
  for (std::size_t i = 0; const OptionInfo* option = optionAt(i); ++i) {
    py::dict choices;
    for (const OptionChoice& choice : option->choices) choices[choice.name] = choice.help;
    rows.append(py::dict("name"_a = option->name, "help"_a = option->help,
                         "type"_a = kTypes.at(static_cast<int>(option->type)),
                         "low"_a = option->low, "high"_a = option->high, "choices"_a = choices,
                         "default"_a = usual.text(option->name), "fixed"_a = option->fixed,
                         "element_only"_a = option->elementOnly));
  }
  return rows;
}

py::dict describe(const Summary& summary) {
  py::list objects;
  for (const Object& object : summary.objects) {
    objects.append(py::make_tuple(object.id, object.x, object.y, object.width, object.height,
                                  object.area, object.stillSeconds, object.hidden, object.merged));
  }
  const PlateReport& plate = summary.plate;
  return py::dict("state"_a = plateStateName(plate.state), "learned"_a = plate.learned,
                  "rejected"_a = plate.rejected, "fit"_a = plate.fit, "shift_x"_a = plate.shiftX,
                  "shift_y"_a = plate.shiftY, "gain"_a = plate.gain, "cover"_a = summary.cover,
                  "motion"_a = summary.motion, "disagreement"_a = summary.disagreement,
                  "iterations"_a = summary.iterations, "residual"_a = summary.residual,
                  "objects"_a = objects);
}

/// A Stream that keeps the arrays that it has borrowed. It is for one thread at a time.
class ArrayStream {
 public:
  /// The arrays show what every frame will be like.
  ArrayStream(const OptionSet& options, const py::buffer& input, bool inputBgr,
              const py::buffer& output, bool outputBgr)
      : inputBgr_(inputBgr), outputBgr_(outputBgr) {
    const VideoFormat in = readable(input.request(), inputBgr).format;
    const VideoFormat out = readable(output.request(), outputBgr).format;
    const py::gil_scoped_release released;
    stream_ = std::make_unique<Stream>(options, in, out);
  }

  [[nodiscard]] bool hasRoom() const { return std::ssize(held_) < stream_->capacity(); }

  void feed(const py::buffer& input, const py::buffer& output, const py::object& seconds) {
    Held next{input.request(), output.request(true), output};
    Frame frame{readable(next.input, inputBgr_), writable(next.output, outputBgr_)};
    if (!seconds.is_none()) frame.time = seconds.cast<double>();
    // The arrays are held before the stream borrows them, as that cannot be undone.
    held_.push_back(std::move(next));
    try {
      if (!stream_->feed(frame)) throw Error("the stream is full");
    } catch (...) {
      held_.pop_back();
      throw;
    }
  }

  /// The output that was fed with the oldest frame, and its summary; or None.
  py::object fetch(bool wait) {
    std::optional<Summary> summary;
    try {
      const py::gil_scoped_release released;
      summary = stream_->fetch(wait ? Wait::yes : Wait::no);
    } catch (...) {
      if (!held_.empty()) held_.pop_front();
      throw;
    }
    if (!summary) return py::none();
    const py::object output = held_.front().result;
    held_.pop_front();
    return py::make_tuple(output, describe(*summary));
  }

  /// The bytes of an rgba64 picture, or None.
  [[nodiscard]] py::object plate() const {
    std::optional<Picture> picture;
    {
      const py::gil_scoped_release released;
      picture = stream_->plate();
    }
    if (!picture) return py::none();
    const Image image = picture->image();
    return py::bytes(reinterpret_cast<const char*>(image.planes[0]),
                     image.strides[0] * image.format.height);
  }

  void drain() { stream_->drain(); }
  bool configure(const OptionSet& options) { return stream_->configure(options); }
  void inherit(ArrayStream& earlier) { stream_->inherit(*earlier.stream_); }
  void capturePlate() { stream_->capturePlate(); }

 private:
  struct Held {
    py::buffer_info input;
    py::buffer_info output;
    py::object result;
  };

  bool inputBgr_;
  bool outputBgr_;
  std::deque<Held> held_;
  std::unique_ptr<Stream> stream_;  // after held_, so that it stops before the arrays go
};

void define(py::module_& module) {
  module.attr("version") = PLATEMATTE_VERSION;
  const py::object error = py::register_local_exception<Error>(module, "Error", PyExc_ValueError);
  error.attr("__module__") = "platematte";
  error.attr("__doc__") = "Bad input, or bad use of the package. The message names the cause.";

  module.def("option_table", optionTable);
  module.def("check_picture_size", checkPictureSize);
  module.def("pack", packArray);

  py::class_<OptionSet>(module, "OptionSet", py::module_local())
      .def(py::init<>())
      .def("copy", [](const OptionSet& options) { return options; })
      .def("set_text", &OptionSet::setText)
      .def("set_number", &OptionSet::setNumber)
      .def("set_picture",
           [](OptionSet& options, std::string_view name, const py::buffer& array, bool bgr) {
             options.setPicture(name, readable(array.request(), bgr));
           })
      .def("set_panorama",
           [](OptionSet& options, const py::buffer& array, std::string_view geometry) {
             options.setPanorama(readable(array.request(), false), geometry);
           })
      .def("text", &OptionSet::text)
      .def("has_picture", [](const OptionSet& options, std::string_view name) {
        return options.picture(name) != nullptr;
      });

  py::class_<ArrayStream>(module, "Stream", py::module_local())
      .def(py::init<const OptionSet&, const py::buffer&, bool, const py::buffer&, bool>())
      .def("has_room", &ArrayStream::hasRoom)
      .def("feed", &ArrayStream::feed)
      .def("fetch", &ArrayStream::fetch)
      .def("drain", &ArrayStream::drain)
      .def("configure", &ArrayStream::configure, WithoutGil())
      .def("inherit", &ArrayStream::inherit, WithoutGil())
      .def("capture_plate", &ArrayStream::capturePlate)
      .def("plate", &ArrayStream::plate);
}

}  // namespace
}  // namespace platematte::python

PYBIND11_MODULE(_native, module) { platematte::python::define(module); }
