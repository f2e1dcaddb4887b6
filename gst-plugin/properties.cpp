#include "properties.h"

#include <array>

#include "handles.h"

namespace platematte::gst {
namespace {

constexpr auto kFlags = static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
                                                 GST_PARAM_MUTABLE_PLAYING);

/// As in GstPlatematteInputAlpha.
std::string typeNameOf(const OptionInfo& option) {
  std::string name = "GstPlatematte";
  bool first = true;
  for (const char letter : std::string_view(option.name)) {
    if (letter != '-') name += first ? g_ascii_toupper(letter) : letter;
    first = letter == '-';
  }
  return name;
}

/// The choices as GEnumValues or GFlagsValues. Their type keeps them for the life of the process.
template <class Value>
const Value* valuesOf(const OptionInfo& option) {
  auto* values = g_new0(Value, option.choices.size() + 1);
  for (std::size_t i = 0; i < option.choices.size(); ++i) {
    values[i].value = option.type == OptionType::flags ? 1U << i : i;
    values[i].value_name = option.choices[i].help;
    values[i].value_nick = option.choices[i].name;
  }
  return values;
}

GParamSpec* describe(const OptionInfo& option) {
  const auto spec = [&](auto make, auto... details) {
    return make(option.name, option.title, option.help, details..., kFlags);
  };
  const auto usual = [&] { return OptionSet().number(option.name); };
  const std::string typeName = typeNameOf(option);
  switch (option.type) {
    case OptionType::boolean:
      return spec(g_param_spec_boolean, usual());
    case OptionType::integer:
      return spec(g_param_spec_int, option.low, option.high, usual());
    case OptionType::number:
      return spec(g_param_spec_double, option.low, option.high, usual());
    case OptionType::choice:
      return spec(g_param_spec_enum,
                  g_enum_register_static(typeName.c_str(), valuesOf<GEnumValue>(option)), usual());
    case OptionType::flags:
      return spec(g_param_spec_flags,
                  g_flags_register_static(typeName.c_str(), valuesOf<GFlagsValue>(option)),
                  usual());
    case OptionType::constants:
      return spec(g_param_spec_boxed, GST_TYPE_STRUCTURE);
    case OptionType::picture:
      break;
  }
  return spec(g_param_spec_string, nullptr);
}

double numberIn(const GValue* value) {
  if (G_VALUE_HOLDS_DOUBLE(value)) return g_value_get_double(value);
  if (G_VALUE_HOLDS_INT(value)) return g_value_get_int(value);
  if (G_VALUE_HOLDS_ENUM(value)) return g_value_get_enum(value);
  if (G_VALUE_HOLDS_FLAGS(value)) return g_value_get_flags(value);
  return g_value_get_boolean(value) != FALSE ? 1 : 0;
}

void putNumber(double number, GValue* value) {
  if (G_VALUE_HOLDS_DOUBLE(value)) return g_value_set_double(value, number);
  if (G_VALUE_HOLDS_INT(value)) return g_value_set_int(value, static_cast<gint>(number));
  if (G_VALUE_HOLDS_ENUM(value)) return g_value_set_enum(value, static_cast<gint>(number));
  if (G_VALUE_HOLDS_FLAGS(value)) return g_value_set_flags(value, static_cast<guint>(number));
  g_value_set_boolean(value, number != 0 ? TRUE : FALSE);
}

/// The fields of a structure, which may be null, as the library takes them.
std::string textOf(const std::string& option, const GstStructure* constants) {
  std::string text;
  for (int i = 0; constants != nullptr && i < gst_structure_n_fields(constants); ++i) {
    const gchar* name = gst_structure_nth_field_name(constants, i);
    GValue number = G_VALUE_INIT;
    g_value_init(&number, G_TYPE_DOUBLE);
    if (g_value_transform(gst_structure_get_value(constants, name), &number) == FALSE)
      throw Error(option + "'s " + name + " is not a number");
    std::array<gchar, G_ASCII_DTOSTR_BUF_SIZE> digits{};
    text.append(text.empty() ? "" : ",").append(name).append("=");
    text.append(g_ascii_dtostr(digits.data(), digits.size(), g_value_get_double(&number)));
  }
  return text;
}

}  // namespace

FileSetting Settings::file(const std::string& name) const {
  const auto found = files.find(name);
  return found != files.end() ? found->second : FileSetting{};
}

int Settings::delay() const {
  OptionSet options;
  for (const char* name : {"preset", "window"}) {
    if (numbers.contains(name)) options.setNumber(name, numbers.at(name));
  }
  return options.options().delay();
}

void Settings::writeTo(OptionSet& options) const {
  for (const auto& [name, number] : numbers) options.setNumber(name, number);
  for (const auto& [name, fields] : constants) options.setText(name, textOf(name, fields.get()));
  options.options().validate();
}

void installSettings(GObjectClass* objectClass, guint firstId) {
  for (guint i = 0; const OptionInfo* option = optionAt(i); ++i)
    g_object_class_install_property(objectClass, firstId + i, describe(*option));
}

void setSetting(Settings& settings, guint index, const GValue* value) {
  const OptionInfo& option = *optionAt(index);
  ++settings.version;
  if (option.type == OptionType::picture) {
    settings.files[option.name] = {takeString(g_value_dup_string(value)), settings.version};
  } else if (option.type == OptionType::constants) {
    settings.constants[option.name] =
        Handle<GstStructure>(static_cast<GstStructure*>(g_value_dup_boxed(value)));
  } else {
    settings.numbers[option.name] = numberIn(value);
  }
}

void getSetting(const Settings& settings, guint index, GValue* value) {
  const OptionInfo& option = *optionAt(index);
  const std::string name = option.name;
  if (option.type == OptionType::picture) {
    const std::string path = settings.file(name).path;
    g_value_set_string(value, path.empty() ? nullptr : path.c_str());
  } else if (option.type == OptionType::constants) {
    if (settings.constants.contains(name))
      g_value_set_boxed(value, settings.constants.at(name).get());
  } else {
    putNumber(
        settings.numbers.contains(name) ? settings.numbers.at(name) : OptionSet().number(name),
        value);
  }
}

}  // namespace platematte::gst
