// The functions that OBS calls. No exception may leave them.
#include <obs-module.h>

#include "dialog.h"
#include "filter.h"

OBS_DECLARE_MODULE()

using namespace platematte::obs;

namespace {

Loans loans;

template <class Work>
void guarded(const Work& work) noexcept {
  try {
    work();
  } catch (const std::exception& error) {
    blog(LOG_ERROR, "[platematte] %s", error.what());
  }
}

Filter& filterOf(void* data) { return *static_cast<Filter*>(data); }

void* create(obs_data_t* settings, obs_source_t* source) {
  std::unique_ptr<Filter> filter;
  guarded([&] {
    filter = std::make_unique<Filter>(source, loans);
    filter->update(settings);
  });
  return filter.release();
}

obs_source_frame* filterVideo(void* data, obs_source_frame* frame) {
  guarded([&] { frame = filterOf(data).exchange(frame); });
  return frame;
}

bool capture(obs_properties_t*, obs_property_t*, void* data) {
  if (data != nullptr) guarded([&] { filterOf(data).startCountdown(); });
  return false;
}

bool mark(obs_properties_t*, obs_property_t*, void* data) {
  if (data != nullptr) guarded([&] { filterOf(data).mark(); });
  return false;
}

obs_properties_t* properties(void* data) {
  obs_properties_t* dialog = nullptr;
  guarded([&] {
    dialog = makeDialog(data != nullptr ? filterOf(data).status() : Status{}, capture, mark);
  });
  return dialog;
}

void collectLoans(void*, float) { loans.collect(); }

}  // namespace

const char* obs_module_description() {
  return "Cuts out the subject, given a picture of the empty scene";
}

bool obs_module_load() {
  obs_source_info info{};
  info.id = "platematte";
  info.type = OBS_SOURCE_TYPE_FILTER;
  info.output_flags = OBS_SOURCE_ASYNC_VIDEO;
  info.get_name = [](void*) { return "Platematte"; };
  info.create = create;
  info.destroy = [](void* data) { delete static_cast<Filter*>(data); };
  info.get_defaults = [](obs_data_t* settings) { guarded([&] { setDefaults(settings); }); };
  info.get_properties = properties;
  info.update = [](void* data, obs_data_t* settings) {
    guarded([&] { filterOf(data).update(settings); });
  };
  info.video_tick = [](void* data, float seconds) {
    guarded([&] { filterOf(data).tick(seconds); });
  };
  info.filter_video = filterVideo;
  obs_register_source(&info);
  obs_add_tick_callback(collectLoans, nullptr);
  return true;
}

void obs_module_unload() {
  obs_remove_tick_callback(collectLoans, nullptr);
  loans = {};
}
