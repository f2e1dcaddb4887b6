#include <cmath>

#include "c_api/handles.h"

using namespace platematte;
using namespace platematte::c_api;

platematte_status platematte_stream_new(const platematte_options* options,
                                        const platematte_picture* input,
                                        const platematte_picture* output,
                                        platematte_stream** stream) {
  return guarded([&] {
    platematte_stream*& made = emptied(stream, "stream");
    made =
        new platematte_stream(given(options, "options")->set, given(input, "input")->pixels.format,
                              given(output, "output")->pixels.format);
  });
}

void platematte_stream_free(platematte_stream* stream) { delete stream; }

platematte_status platematte_stream_configure(platematte_stream* stream,
                                              const platematte_options* options) {
  return guarded([&] {
    return given(stream, "stream")->configure(given(options, "options")->set)
               ? PLATEMATTE_OK
               : PLATEMATTE_NEEDS_NEW_STREAM;
  });
}

platematte_status platematte_stream_feed(platematte_stream* stream, const platematte_picture* input,
                                         platematte_picture* output, double seconds) {
  return guarded([&] {
    Frame frame{given(input, "input")->image(), given(output, "output")->pixels};
    if (frame.input.planes[0] == frame.output.planes[0])
      throw Error("the output must not overlap the input");
    if (!std::isnan(seconds)) frame.time = seconds;
    return given(stream, "stream")->feed(frame) ? PLATEMATTE_OK : PLATEMATTE_AGAIN;
  });
}

platematte_status platematte_stream_fetch(platematte_stream* stream, int wait,
                                          platematte_summary* summary) {
  return guarded([&] {
    std::optional<Summary> fetched =
        given(stream, "stream")->fetch(wait != 0 ? Wait::yes : Wait::no);
    if (!fetched) return PLATEMATTE_AGAIN;
    if (summary != nullptr) *summary = {std::move(*fetched)};
    return PLATEMATTE_OK;
  });
}

platematte_status platematte_stream_drain(platematte_stream* stream) {
  return guarded([&] { given(stream, "stream")->drain(); });
}

platematte_status platematte_stream_flush(platematte_stream* stream) {
  return guarded([&] { given(stream, "stream")->flush(); });
}

int platematte_stream_delay(const platematte_stream* stream) {
  return stream != nullptr ? stream->delay() : 0;
}

int platematte_stream_capacity(const platematte_stream* stream) {
  return stream != nullptr ? stream->capacity() : 0;
}

platematte_status platematte_stream_inherit(platematte_stream* stream, platematte_stream* earlier) {
  return guarded([&] { given(stream, "stream")->inherit(*given(earlier, "earlier")); });
}

platematte_status platematte_stream_capture_plate(platematte_stream* stream) {
  return guarded([&] { given(stream, "stream")->capturePlate(); });
}

platematte_status platematte_stream_get_plate(const platematte_stream* stream,
                                              platematte_picture** plate) {
  return guarded([&] {
    platematte_picture*& made = emptied(plate, "plate");
    std::optional<Picture> learned = given(stream, "stream")->plate();
    if (!learned) return PLATEMATTE_AGAIN;
    made = newPicture(std::move(*learned));
    return PLATEMATTE_OK;
  });
}
