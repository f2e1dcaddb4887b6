// The table of options, and values by name.
#include "platematte/option_set.h"

#include <gmock/gmock.h>

#include <cmath>

#include "support/footage.h"

namespace platematte::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr VideoFormat kFormat{PixelFormat::rgba, kWidth, kHeight};

TEST(OptionTable, EveryOptionTakesItsRangeAndNoMoreAndReadsItsOwnText) {
  for (std::size_t i = 0; const OptionInfo* option = optionAt(i); ++i) {
    SCOPED_TRACE(option->name);
    OptionSet options;
    OptionSet again;
    again.setText(option->name, options.text(option->name));
    if (option->type == OptionType::picture || option->type == OptionType::constants) continue;
    for (const double value : {option->low, option->high}) {
      options.setNumber(option->name, value);
      EXPECT_EQ(options.number(option->name), value);
    }
    again.setText(option->name, options.text(option->name));
    EXPECT_EQ(again.number(option->name), option->high);
    for (const double value : {option->low - 1, option->high + 1, double{NAN}}) {
      EXPECT_THAT([&] { options.setNumber(option->name, value); },
                  ThrowsMessage<Error>(HasSubstr(option->name)));
    }
    EXPECT_EQ(options.number(option->name), option->high);
    for (std::size_t k = 0; const OptionInfo* other = optionAt(k); ++k)
      EXPECT_TRUE(k == i || options.text(other->name) == OptionSet().text(other->name)) << k;
  }
}

TEST(OptionTable, TextIsTakenInEverySpellingThatGstreamerHas) {
  const std::vector<std::array<const char*, 3>> cases{
      {"upkeep", "No", "false"},
      {"objects", "1", "true"},
      {"fill_holes", "+1e-3", "0.001"},
      {"window", "0x10", "16"},
      {"preset", "2", "best"},
      {"agents", "learned+matting", "matting+learned"},
      {"over", "#2C6", "#2C6"},
      {"tuning", "rho=0.5", "rho=0.5"},
      {"tuning", "\"any, rho = (double)0.5, iterations=(int)3;\"", "iterations=3,rho=0.5"},
      {"tuning", "tuning", ""}};
  for (const auto& [name, typed, spelled] : cases) {
    OptionSet options;
    options.setText(name, typed);
    EXPECT_EQ(options.text(name), spelled);
  }
}

TEST(OptionTable, BadTextIsRefusedWithWhatWouldDo) {
  const std::vector<std::array<const char*, 3>> cases{
      {"sensitivty", "1", "sensitivity"},    {"sensitivity", "0,5", "from 0 to 1"},
      {"sensitivity", "", "from 0 to 1"},    {"window", "1.5", "whole number"},
      {"shadows", "yes", "remove, keep"},    {"agents", "matting+", "smoothing"},
      {"tuning", "lamda=1", "lambda1"},      {"tuning", "rho", "NAME=NUMBER"},
      {"tuning", "rho=7", "from 0.01 to 1"}, {"over", "blurr", "blur"},
      {"plate", "green", "a picture"}};
  for (const auto& row : cases) {
    EXPECT_THAT([&] { OptionSet().setText(row[0], row[1]); },
                ThrowsMessage<Error>(AllOf(HasSubstr(row[0]), HasSubstr(row[2]))));
  }
}

TEST(OptionTable, OverIsAColourAPictureABlurOrNothing) {
  OptionSet options;
  options.setText("over", "0x20c060");
  EXPECT_EQ(options.options().over, Over::picture);
  EXPECT_THAT(
      std::span(options.picture("over")->image().planes[0], 3),
      testing::Truly([](auto rgb) { return rgb[0] == 32 && rgb[1] == 192 && rgb[2] == 96; }));
  options.setText("over", "blur");
  EXPECT_EQ(options.options().over, Over::blur);
  EXPECT_FALSE(options.picture("over"));
  options.setText("over", "");
  EXPECT_EQ(options.options().over, Over::nothing);
}

TEST(Configuring, APictureIsTakenUpOnceAndAFixedOptionNotAtAll) {
  OptionSet options({.window = 1});
  options.setPicture("plate", room().photograph());
  const Picture input = room().photograph();
  Picture output(kFormat);
  Stream stream(options, kFormat, kFormat);
  const auto learned = [&] {
    EXPECT_TRUE(stream.feed({input.image(), output.mutableImage()}));
    return stream.fetch(Wait::yes).value().plate.learned;
  };
  EXPECT_FALSE(learned());

  stream.capturePlate();
  options.setNumber("sensitivity", 0.7);
  ASSERT_TRUE(stream.configure(options));
  EXPECT_TRUE(learned());

  options.setPicture("plate", input.image());
  OptionSet other = options;
  other.setText("denoiser", "bm3d");
  EXPECT_FALSE(stream.configure(other));
  EXPECT_TRUE(learned());
  ASSERT_TRUE(stream.configure(options));
  EXPECT_FALSE(learned());

  options.setText("plate", "");
  ASSERT_TRUE(stream.configure(options));
  EXPECT_TRUE(learned());
}

}  // namespace
}  // namespace platematte::test
