#include "common/element.h"

#include <filesystem>
#include <span>
#include <sstream>

#include "common/errors.h"

namespace platematte::cli {
namespace {

bool settable(const GParamSpec* spec) {
  return spec != nullptr && (spec->flags & G_PARAM_WRITABLE) != 0 &&
         spec->owner_type != GST_TYPE_OBJECT;
}

std::string validNames(GObjectClass* elementClass) {
  guint count = 0;
  const std::unique_ptr<GParamSpec*, void (*)(gpointer)> specs(
      g_object_class_list_properties(elementClass, &count), g_free);
  std::string names;
  for (const GParamSpec* spec : std::span(specs.get(), count)) {
    if (settable(spec)) names.append(names.empty() ? "" : ", ").append(spec->name);
  }
  return names;
}

std::string validValues(GParamSpec* spec) {
  std::ostringstream text;
  const auto list = [&](const auto* type, const char* separator) {
    for (guint i = 0; i < type->n_values; ++i)
      text << (i > 0 ? separator : "") << type->values[i].value_nick;
  };
  if (G_IS_PARAM_SPEC_ENUM(spec)) {
    text << "one of ";
    list(G_PARAM_SPEC_ENUM(spec)->enum_class, ", ");
  } else if (G_IS_PARAM_SPEC_FLAGS(spec)) {
    text << "any of ";
    list(G_PARAM_SPEC_FLAGS(spec)->flags_class, "+");
  } else if (G_IS_PARAM_SPEC_DOUBLE(spec)) {
    text << "a number from " << G_PARAM_SPEC_DOUBLE(spec)->minimum << " to "
         << G_PARAM_SPEC_DOUBLE(spec)->maximum;
  } else if (G_IS_PARAM_SPEC_INT(spec)) {
    text << "a whole number from " << G_PARAM_SPEC_INT(spec)->minimum << " to "
         << G_PARAM_SPEC_INT(spec)->maximum;
  } else {
    text << (G_IS_PARAM_SPEC_BOOLEAN(spec) ? "true or false"
                                           : "of the form tuning,NAME=NUMBER,...");
  }
  return text.str();
}

/// GStreamer's own parser skips a flag that it does not know.
bool knowsEveryFlag(GParamSpec* spec, const std::string& text) {
  if (!G_IS_PARAM_SPEC_FLAGS(spec)) return true;
  std::istringstream words(text);
  for (std::string word; std::getline(words, word, '+');) {
    if (g_flags_get_value_by_nick(G_PARAM_SPEC_FLAGS(spec)->flags_class, word.c_str()) == nullptr)
      return false;
  }
  return !text.empty();
}

}  // namespace

void startGstreamer() {
  requireThreads(kPipelineThreads);
  gst::ErrorSlot error;
  if (gst_init_check(nullptr, nullptr, error.out()) == FALSE)
    throw Failure("GStreamer cannot start: " + error.message());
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

std::vector<Setting> parseSettings(const std::vector<std::string>& texts) {
  std::vector<Setting> settings;
  for (const std::string& text : texts) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos)
      throw UsageError("--set takes NAME=VALUE, not " + inQuotes(text));
    if (text.starts_with("plate="))
      throw UsageError("the plate is given with --plate, not with --set");
    settings.emplace_back(text.substr(0, equals), text.substr(equals + 1));
  }
  return settings;
}

std::string valueOf(const std::vector<Setting>& settings, const std::string& name) {
  std::string value;
  for (const Setting& setting : settings) {
    if (setting.first == name) value = setting.second;
  }
  return value;
}

void applySetting(GstElement* element, const Setting& setting) {
  const auto& [name, text] = setting;
  GObjectClass* elementClass = G_OBJECT_GET_CLASS(element);
  GParamSpec* spec = g_object_class_find_property(elementClass, name.c_str());
  if (!settable(spec))
    throw UsageError("there is no setting " + inQuotes(name) + "; there are " +
                     validNames(elementClass));
  GValue value = G_VALUE_INIT;
  g_value_init(&value, spec->value_type);
  bool valid = true;
  if (spec->value_type == G_TYPE_STRING) {
    g_value_set_string(&value, text.c_str());
  } else {
    valid = !text.empty() && knowsEveryFlag(spec, text) &&
            gst_value_deserialize(&value, text.c_str()) != FALSE &&
            g_param_value_validate(spec, &value) == FALSE;
  }
  if (valid) g_object_set_property(G_OBJECT(element), spec->name, &value);
  g_value_unset(&value);
  if (!valid)
    throw UsageError(name + " cannot be " + inQuotes(text) + "; it is " + validValues(spec));
}

void checkSettings(const std::vector<Setting>& settings) {
  const gst::Handle<GstElement> element(
      GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make("platematte", nullptr))));
  for (const Setting& setting : settings) applySetting(element.get(), setting);
  // The element checks the rest, such as the names in `tuning`, when it starts.
  const gst::Handle<GstBus> bus(gst_bus_new());
  gst_element_set_bus(element.get(), bus.get());
  gst_element_set_state(element.get(), GST_STATE_PAUSED);
  gst_element_set_state(element.get(), GST_STATE_NULL);
  const gst::Handle<GstMessage> message(gst_bus_pop_filtered(bus.get(), GST_MESSAGE_ERROR));
  if (!message) return;
  gst::ErrorSlot error;
  gst_message_parse_error(message.get(), error.out(), nullptr);
  if (error.get()->domain == GST_LIBRARY_ERROR) throw UsageError(error.message());
  throw Failure(error.message());
}

}  // namespace platematte::cli
