#include "common/element.h"

#include <filesystem>

#include "common/errors.h"

namespace platematte::cli {
namespace {

/// The threads that GStreamer needs to run the element, and one to spare.
constexpr unsigned kPipelineThreads = 3;

void initialise(unsigned threads) {
  requireThreads(threads);
  gst::ErrorSlot error;
  if (gst_init_check(nullptr, nullptr, error.out()) == FALSE)
    throw Failure("GStreamer cannot start: " + error.message());
}

}  // namespace

void startGstreamerAlone() {
  g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
  // GLib starts a thread for its pools.
  initialise(1);
}

void startGstreamer() {
  initialise(kPipelineThreads);
  gst::ErrorSlot error;
  const std::filesystem::path folder =
      std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (const char* place : {"../gst-plugin", PLATEMATTE_PLUGIN_FROM_BINDIR}) {
    const std::filesystem::path file = (folder / place / "libgstplatematte.so").lexically_normal();
    if (!std::filesystem::exists(file)) continue;
    if (!gst::Handle<GstPlugin>(gst_plugin_load_file(file.c_str(), error.out())))
      throw Failure("the plugin cannot be loaded: " + error.message());
    return;
  }
  if (!gst::Handle<GstElementFactory>(gst_element_factory_find("platematte"))) {
    throw Failure(
        "the plugin libgstplatematte.so is not installed with this program, nor on "
        "GST_PLUGIN_PATH");
  }
}

void applySetting(GstElement* element, const Setting& setting) {
  const auto& [name, text] = setting;
  const OptionInfo& option = optionNamed(name);
  if (option.type == OptionType::picture) {
    g_object_set(element, option.name, text.c_str(), nullptr);
    return;
  }
  // The library reads the text and spells it anew, so that all commands take the same.
  std::string value = checkSettings({setting}).text(name);
  if (option.type == OptionType::constants)
    value = option.name + (value.empty() ? "" : "," + value);
  gst_util_set_object_arg(G_OBJECT(element), option.name, value.c_str());
}

}  // namespace platematte::cli
