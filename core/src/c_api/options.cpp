#include "c_api/handles.h"

using namespace platematte;
using namespace platematte::c_api;

namespace {

static_assert(static_cast<int>(OptionType::picture) == PLATEMATTE_TYPE_PICTURE);

const OptionInfo& infoOf(const platematte_option* option) {
  static constexpr OptionInfo kNone{};
  return option != nullptr ? *reinterpret_cast<const OptionInfo*>(option) : kNone;
}

OptionChoice choiceOf(const platematte_option* option, std::size_t index) {
  const std::span<const OptionChoice> choices = infoOf(option).choices;
  return index < choices.size() ? choices[index] : OptionChoice{};
}

const char* checkedName(const char* name) {
  if (optionNamed(given(name, "name")).elementOnly)
    throw Error(std::string(name) + " is an option of the GStreamer element alone");
  return name;
}

}  // namespace

const platematte_option* platematte_option_at(size_t index) {
  for (std::size_t row = 0; const OptionInfo* option = optionAt(row); ++row) {
    if (!option->elementOnly && index-- == 0)
      return reinterpret_cast<const platematte_option*>(option);
  }
  return nullptr;
}

const char* platematte_option_name(const platematte_option* option) { return infoOf(option).name; }
const char* platematte_option_title(const platematte_option* option) {
  return infoOf(option).title;
}
const char* platematte_option_help(const platematte_option* option) { return infoOf(option).help; }
platematte_option_type platematte_option_type_of(const platematte_option* option) {
  return static_cast<platematte_option_type>(infoOf(option).type);
}
double platematte_option_low(const platematte_option* option) { return infoOf(option).low; }
double platematte_option_high(const platematte_option* option) { return infoOf(option).high; }
const char* platematte_option_choice_name(const platematte_option* option, size_t index) {
  return choiceOf(option, index).name;
}
const char* platematte_option_choice_help(const platematte_option* option, size_t index) {
  return choiceOf(option, index).help;
}
int platematte_option_is_fixed(const platematte_option* option) {
  return infoOf(option).fixed ? 1 : 0;
}

platematte_status platematte_options_new(platematte_options** options) {
  return guarded([&] {
    platematte_options*& made = emptied(options, "options");
    made = new platematte_options{OptionSet(), {}};
  });
}

void platematte_options_free(platematte_options* options) { delete options; }

platematte_status platematte_options_set(platematte_options* options, const char* name,
                                         const char* text) {
  return guarded(
      [&] { given(options, "options")->set.setText(checkedName(name), given(text, "text")); });
}

platematte_status platematte_options_set_number(platematte_options* options, const char* name,
                                                double value) {
  return guarded([&] { given(options, "options")->set.setNumber(checkedName(name), value); });
}

platematte_status platematte_options_set_picture(platematte_options* options, const char* name,
                                                 const platematte_picture* picture) {
  return guarded([&] {
    given(options, "options")
        ->set.setPicture(checkedName(name), given(picture, "picture")->image());
  });
}

platematte_status platematte_options_set_panorama(platematte_options* options,
                                                  const platematte_picture* picture,
                                                  const char* geometry) {
  return guarded([&] {
    given(options, "options")
        ->set.setPanorama(given(picture, "picture")->image(), given(geometry, "geometry"));
  });
}

platematte_status platematte_options_get(platematte_options* options, const char* name,
                                         const char** text) {
  return guarded([&] {
    given(text, "text");
    options->lastText = given(options, "options")->set.text(checkedName(name));
    *text = options->lastText.c_str();
  });
}

platematte_status platematte_options_get_number(const platematte_options* options, const char* name,
                                                double* value) {
  return guarded(
      [&] { *given(value, "value") = given(options, "options")->set.number(checkedName(name)); });
}
