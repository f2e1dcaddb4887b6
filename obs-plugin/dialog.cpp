#include "dialog.h"

#include <cstdio>

#include "option_rows.h"

namespace platematte::obs {
namespace {

/// A setting that is an option of the same name.
struct Control {
  const char* name;
  double step = 0.01;
  double end = 0;  ///< Of a slider whose useful part is much shorter than the option's range.
};

constexpr auto kControls = std::to_array<Control>({{"plate"},
                                                   {"over"},
                                                   {"blur-radius", 0.005},
                                                   {"light-wrap"},
                                                   {"despill"},
                                                   {"preset"},
                                                   {"sensitivity"},
                                                   {"shadows"},
                                                   {"grow", 0.1},
                                                   {"feather", 0.1},
                                                   {"clip-black"},
                                                   {"clip-white"},
                                                   {"fill-holes", 0.0001, 0.02},
                                                   {"despeckle", 0.0001, 0.02},
                                                   {"ignore-mask"},
                                                   {"only-marked"},
                                                   {"upkeep"},
                                                   {"view"},
                                                   {"threads", 1}});

/// A setting that is a side of the mark's box.
struct BoxSide {
  const char* name;
  const char* title;
  int MarkBox::*field;
  int usual;
};

constexpr auto kBoxSides =
    std::to_array<BoxSide>({{"box-left", "Box: left", &MarkBox::left, 20},
                            {"box-right", "Box: right", &MarkBox::right, 80},
                            {"box-top", "Box: top", &MarkBox::top, 10},
                            {"box-bottom", "Box: bottom", &MarkBox::bottom, 100}});

/// The setting `over` has these two values besides the option's. Each names another setting.
constexpr const char* kOverColour = "over-colour";
constexpr const char* kOverPicture = "over-picture";

std::string_view textOf(obs_data_t* settings, const char* name) {
  return obs_data_get_string(settings, name);
}

obs_property_t* addPicture(obs_properties_t* dialog, const char* name, const char* title) {
  return obs_properties_add_path(dialog, name, title, OBS_PATH_FILE,
                                 "Pictures (*.png *.jpg *.jpeg *.webp *.bmp *.tif *.tiff);;"
                                 "All files (*)",
                                 nullptr);
}

obs_property_t* addList(obs_properties_t* dialog, const platematte_option* row) {
  return obs_properties_add_list(dialog, platematte_option_name(row), platematte_option_title(row),
                                 OBS_COMBO_TYPE_LIST, OBS_COMBO_FORMAT_STRING);
}

void addChoices(obs_property_t* list, const platematte_option* row) {
  for (std::size_t i = 0; const char* choice = platematte_option_choice_name(row, i); ++i) {
    // The paper's method takes seconds a frame.
    if (std::string_view(choice) != "paper")
      obs_property_list_add_string(list, platematte_option_choice_help(row, i), choice);
  }
}

bool showWhatOverNeeds(obs_properties_t* dialog, obs_property_t*, obs_data_t* settings) {
  for (const char* name : {kOverColour, kOverPicture})
    obs_property_set_visible(obs_properties_get(dialog, name), textOf(settings, "over") == name);
  return true;
}

obs_property_t* addOver(obs_properties_t* dialog, const platematte_option* row) {
  obs_property_t* list = addList(dialog, row);
  obs_property_list_add_string(list, "Whatever is behind the source", "");
  addChoices(list, row);
  obs_property_list_add_string(list, "A colour", kOverColour);
  obs_property_list_add_string(list, "A picture", kOverPicture);
  obs_property_set_modified_callback(list, showWhatOverNeeds);
  obs_properties_add_color(dialog, kOverColour, "Colour");
  addPicture(dialog, kOverPicture, "Picture");
  return list;
}

obs_property_t* addControl(obs_properties_t* dialog, const Control& control,
                           const platematte_option* row) {
  const char* title = platematte_option_title(row);
  const double low = platematte_option_low(row);
  const double high = control.end > 0 ? control.end : platematte_option_high(row);
  switch (platematte_option_type_of(row)) {
    case PLATEMATTE_TYPE_BOOLEAN:
      return obs_properties_add_bool(dialog, control.name, title);
    case PLATEMATTE_TYPE_INTEGER:
      return obs_properties_add_int(dialog, control.name, title, low, high, control.step);
    case PLATEMATTE_TYPE_NUMBER:
      return obs_properties_add_float_slider(dialog, control.name, title, low, high, control.step);
    case PLATEMATTE_TYPE_CHOICE: {
      obs_property_t* list = addList(dialog, row);
      addChoices(list, row);
      return list;
    }
    default:
      return std::string_view(control.name) == "over" ? addOver(dialog, row)
                                                      : addPicture(dialog, control.name, title);
  }
}

/// A label takes HTML, and a status may hold a file's name.
std::string asHtml(std::string_view text) {
  std::string html = "<b>";
  for (const char letter : text)
    html += letter == '<' ? "&lt;" : letter == '&' ? "&amp;" : std::string(1, letter);
  return html + "</b>";
}

std::string overOf(obs_data_t* settings) {
  const std::string_view over = textOf(settings, "over");
  if (over != kOverColour)
    return std::string(over == kOverPicture ? textOf(settings, kOverPicture) : over);
  // OBS keeps red in the lowest byte.
  const auto colour = static_cast<unsigned>(obs_data_get_int(settings, kOverColour));
  std::array<char, 8> text{};
  std::snprintf(text.data(), text.size(), "#%02x%02x%02x", colour & 0xFF, colour >> 8 & 0xFF,
                colour >> 16 & 0xFF);
  return text.data();
}

}  // namespace

obs_properties_t* makeDialog(const Status& status, obs_property_clicked_t capture,
                             obs_property_clicked_t mark) {
  std::unique_ptr<obs_properties_t, decltype(&obs_properties_destroy)> owner(
      obs_properties_create(), obs_properties_destroy);
  obs_properties_t* dialog = owner.get();
  obs_property_t* label =
      obs_properties_add_text(dialog, "status", asHtml(status.text).c_str(), OBS_TEXT_INFO);
  obs_property_text_set_info_type(label, status.type);
  obs_properties_add_button(dialog, "check", "Check again",
                            [](obs_properties_t*, obs_property_t*, void*) { return true; });
  obs_properties_add_button(dialog, "capture", "Capture the empty scene", capture);
  obs_property_int_set_suffix(obs_properties_add_int(dialog, kCountdown, "Countdown", 0, 60, 1),
                              " s");
  obs_properties_add_button(dialog, "mark-box", "Or stay, and mark yourself by the box", mark);
  for (const BoxSide& side : kBoxSides) {
    obs_property_int_set_suffix(
        obs_properties_add_int_slider(dialog, side.name, side.title, 0, 100, 1), " %");
  }
  for (const Control& control : kControls) {
    const platematte_option* row = plugin::rowNamed(control.name);
    obs_property_set_long_description(addControl(dialog, control, row),
                                      platematte_option_help(row));
  }
  return owner.release();
}

void setDefaults(obs_data_t* settings) {
  obs_data_set_default_int(settings, kCountdown, 5);
  obs_data_set_default_int(settings, kOverColour, 0xFF00FF00);
  for (const BoxSide& side : kBoxSides) obs_data_set_default_int(settings, side.name, side.usual);
  for (const Control& control : kControls) {
    const char* name = control.name;
    switch (platematte_option_type_of(plugin::rowNamed(name))) {
      case PLATEMATTE_TYPE_BOOLEAN:
        obs_data_set_default_bool(settings, name, plugin::defaultNumber(name) != 0);
        break;
      case PLATEMATTE_TYPE_INTEGER:
      case PLATEMATTE_TYPE_NUMBER:
        obs_data_set_default_double(settings, name, plugin::defaultNumber(name));
        break;
      default:
        obs_data_set_default_string(settings, name, plugin::defaultText(name).c_str());
    }
  }
}

plugin::OptionTexts optionsOf(obs_data_t* settings) {
  plugin::OptionTexts options;
  for (const Control& control : kControls) {
    const char* name = control.name;
    switch (platematte_option_type_of(plugin::rowNamed(name))) {
      case PLATEMATTE_TYPE_BOOLEAN:
        options[name] = obs_data_get_bool(settings, name) ? "true" : "false";
        break;
      case PLATEMATTE_TYPE_INTEGER:
      case PLATEMATTE_TYPE_NUMBER:
        options[name] = plugin::textOfNumber(name, obs_data_get_double(settings, name));
        break;
      default:
        options[name] = textOf(settings, name);
    }
  }
  options["over"] = overOf(settings);
  return options;
}

MarkBox markBoxOf(obs_data_t* settings) {
  MarkBox box;
  for (const BoxSide& side : kBoxSides)
    box.*side.field =
        static_cast<int>(std::clamp(obs_data_get_int(settings, side.name), 0LL, 100LL));
  return box;
}

}  // namespace platematte::obs
