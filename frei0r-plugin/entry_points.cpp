// The functions that a frei0r host calls. No exception may leave them.
#pragma GCC visibility push(default)
extern "C" {
#include <frei0r.h>
}
#pragma GCC visibility pop

#include "filter.h"
#include "platematte/image.h"

using namespace platematte::frei0r;

namespace {

template <class Work>
void guarded(const Work& work) noexcept {
  try {
    work();
  } catch (const std::exception& error) {
    complain(error.what());
  }
}

Filter& filterOf(f0r_instance_t instance) { return *static_cast<Filter*>(instance); }

}  // namespace

int f0r_init() { return 1; }

void f0r_deinit() {}

void f0r_get_plugin_info(f0r_plugin_info_t* info) {
  *info = {.name = "platematte",
           .author = "The platematte developers",
           .plugin_type = F0R_PLUGIN_TYPE_FILTER,
           .color_model = F0R_COLOR_MODEL_RGBA8888,
           .frei0r_version = FREI0R_MAJOR_VERSION,
           // Editors keep this version in projects. It follows the parameters, not the library.
           .major_version = 1,
           .minor_version = 0,
           .num_params = static_cast<int>(kParameters.size()),
           .explanation = "Cuts out the subject, given a picture of the empty scene"};
}

void f0r_get_param_info(f0r_param_info_t* info, int param_index) {
  *info = {"", F0R_PARAM_STRING, ""};
  guarded([&] { *info = describeParameter(param_index); });
}

f0r_instance_t f0r_construct(unsigned int width, unsigned int height) {
  Filter* filter = nullptr;
  guarded([&] {
    platematte::checkPictureSize(width, height);
    filter = new Filter(static_cast<int>(width), static_cast<int>(height));
  });
  return filter;
}

void f0r_destruct(f0r_instance_t instance) { delete static_cast<Filter*>(instance); }

void f0r_set_param_value(f0r_instance_t instance, f0r_param_t param, int param_index) {
  guarded([&] { filterOf(instance).setParameter(param_index, param); });
}

void f0r_get_param_value(f0r_instance_t instance, f0r_param_t param, int param_index) {
  guarded([&] { filterOf(instance).getParameter(param_index, param); });
}

void f0r_update(f0r_instance_t instance, double time, const uint32_t* inframe, uint32_t* outframe) {
  guarded([&] { filterOf(instance).update(time, inframe, outframe); });
}
