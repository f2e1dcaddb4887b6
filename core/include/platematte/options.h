#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "platematte/agent.h"

namespace platematte {

inline constexpr int kMaxWindow = 32;
inline constexpr int kMaxObjects = 64;
inline constexpr int kMaxThreads = 1024;
inline constexpr int kMaxEdgeControl = 32;  ///< For `grow` and `feather`, in pixels.
inline constexpr int kMaxOwnAgents = 16;
inline constexpr int kMaxPaperPixels = 1 << 23;  ///< Preset::paper solves at full size.

enum class Preset { fast, balanced, best, paper };
enum class Denoiser { tv, bm3d };
enum class Shadows { remove, keep };
enum class Backdrop { flat, keep };
enum class View { cutout, matte, overlay, plate, agents };

/// With `guide`, the input's alpha is an agent: 0 forces backdrop, full forces subject, the middle
/// says nothing, and values between lean.
enum class InputAlpha { ignore, guide };

/// What the subject is put on. The picture is that of Stream::setOverPicture().
enum class Over { nothing, picture, blur };

/// Who takes part in the consensus. To replace a built-in agent, turn it off and add your own.
struct Agents {
  bool matting = true;
  bool background = true;
  bool smoothing = true;
  std::vector<WeightedAgent> own;
  /// Unless it is set, this one takes part if the three above all do, but not with Preset::paper.
  std::optional<bool> learned = std::nullopt;

  bool operator==(const Agents&) const = default;
};

struct PLATEMATTE_API Options {
  // These five are fixed for the life of a Stream.
  Preset preset = Preset::balanced;
  int window = 0;   ///< Frames coupled in time. 1 is spatial only, 0 is the preset's choice.
  int threads = 0;  ///< 0 is all that the process may use. The output does not depend on it.
  Agents agents;
  Denoiser denoiser = Denoiser::tv;  ///< What the smoothing agent is.

  double sensitivity = 0.5;  ///< 0 to 1. More gives more foreground.
  Shadows shadows = Shadows::remove;
  Backdrop backdrop = Backdrop::flat;
  View view = View::cutout;
  bool upkeep = true;      ///< False freezes what has been learned.
  double absorbAfter = 0;  ///< Seconds after which a still object joins the plate; 0 is never.

  double grow = 0;       ///< Pixels by which the matte grows; negative shrinks it.
  double feather = 0;    ///< Pixels over which its edge is blurred, to each side.
  double clipBlack = 0;  ///< Alpha up to this becomes 0.
  double clipWhite = 1;  ///< Alpha from this on becomes 1.

  bool objects = false;      ///< Follow the things in the matte, and list them in each Summary.
  double minArea = 1e-4;     ///< The share of the picture below which nothing is an object.
  double minDuration = 0.5;  ///< Seconds for which a thing must be seen before it is one.

  /// Solver constants by name, as {"lambda3", 2.0}. docs/method.md lists them.
  std::map<std::string, double> tuning;

  InputAlpha inputAlpha = InputAlpha::ignore;  ///< Fixed for the life of a Stream.
  double fillHoles = 0;       ///< Holes below this share of the picture are closed.
  double despeckle = 0;       ///< Specks below this share of the picture are cleared.
  Over over = Over::nothing;  ///< With anything else the output is opaque, and need have no alpha.

  /// Throws an Error that names the field, its value and the rule that it breaks.
  void validate() const;

  /// How many later frames must be fed before a frame can be fetched without drain().
  [[nodiscard]] int delay() const;
};

}  // namespace platematte
