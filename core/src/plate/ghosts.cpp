#include "plate/ghosts.h"

#include "image/filters.h"
#include "image/outline.h"
#include "plate/residual.h"

namespace platematte {
namespace {

/// From −1 for an outline that is only in the frame, to 1 for one that is only in the plate.
constexpr float kLeastGhostOutline = 0.2F;
/// The share of an outline that must lie open to the backdrop for it to be judged.
constexpr float kLeastOpen = 0.3F;
/// The share of its open outline that is its own in even a well camouflaged object.
constexpr float kLeastOwnOutline = 0.15F;
/// An edge of the frame is new if the plate's is less than this share of it.
constexpr float kNewEdge = 0.55F;
/// The share of the plate's slopes that shows in a mere change of light, in spite of noise.
constexpr float kKeptTexture = 0.7F;
/// Pixels of outline or of area that are too few to go by.
constexpr float kFewPixels = 24;

float dot(const Step3& a, const Step3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

float contrast(const Colour& picture, int x, int y, Point out, int beyond = 0) {
  return heightOf(stepAcross(picture, x, y, out, beyond));
}

bool marked(const Plane& matte, int x, int y, Point out, int steps) {
  const Point at{x + steps * out.x, y + steps * out.y};
  return matte.rect().holds(at.x, at.y) && matte(at.x, at.y) > 0.5F;
}

/// How far inside the matte's outline the difference from the plate first takes a real step.
/// With no edge in the frame to stop at, a ghost's matte runs well past its shape.
int depthOfEdge(const Colour& frame, const Colour& plate, int x, int y, Point out) {
  constexpr int kStride = 2;
  std::array<float, 8> heights{};
  for (int i = 0; i < std::ssize(heights); ++i) {
    const Step3 seen = stepAcross(frame, x, y, out, -kStride * i);
    const Step3 known = stepAcross(plate, x, y, out, -kStride * i);
    heights[i] = heightOf({seen[0] - known[0], seen[1] - known[1], seen[2] - known[2]});
  }
  const float real = std::min(*std::max_element(heights.begin(), heights.end()) / 2, 20.0F);
  return kStride * static_cast<int>(std::find_if(heights.begin(), heights.end(),
                                                 [&](float height) { return height >= real; }) -
                                    heights.begin());
}

/// The squared slope that stands out from the noise.
float leastSlope(const Noise& noise) { return 36 + 16 * (noise.luma + noise.chroma); }

/// How the frame's slope at a pixel compares with the plate's.
enum class Slope : std::uint8_t { same, hidden, changed, added };

Slope compareSlopes(const Colour& frame, const Colour& plate, int x, int y, float least) {
  const Rect around = Rect::of({1, 1}, {x, y}).grown(1).within(frame[0].rect());
  float ff = 0;
  float pp = 0;
  float fp = 0;
  for (int c = 0; c < 3; ++c) {
    const auto add = [&](Point from, Point to) {
      const float f = frame[c](to.x, to.y) - frame[c](from.x, from.y);
      const float p = plate[c](to.x, to.y) - plate[c](from.x, from.y);
      ff += f * f;
      pp += p * p;
      fp += f * p;
    };
    add({around.left, y}, {around.right - 1, y});
    add({x, around.top}, {x, around.bottom - 1});
  }
  // The light may scale a slope by up to 1 / kNewEdge either way.
  const float gain = std::clamp(fp / (pp + 1e-3F), kNewEdge, 1 / kNewEdge);
  if (ff - 2 * gain * fp + gain * gain * pp < least + 0.2F * ff) return Slope::same;
  if (ff < squared(kNewEdge) * pp) return Slope::hidden;
  return pp < squared(kNewEdge) * ff ? Slope::added : Slope::changed;
}

/// Whether the frame has the plate's slopes, scaled as a change of light would scale them. Behind a
/// veil they are weaker than that.
bool keepsTexture(const Blob& piece, const Feedback& feedback) {
  const Plane& frame = feedback.frame[0];
  const Plane& plate = (*feedback.repair.relit)[0];
  const Rect inner = frame.rect().grown(-1);
  float ff = 0;
  float pp = 0;
  float fp = 0;
  piece.forEachPixel([&](int x, int y) {
    if (!inner.holds(x, y)) return;
    const float gain = (frame(x, y) + 8) / (plate(x, y) + 8);
    for (const Point by : {Point{1, 0}, Point{0, 1}}) {
      const float f = frame(x + by.x, y + by.y) - frame(x - by.x, y - by.y);
      const float p = gain * (plate(x + by.x, y + by.y) - plate(x - by.x, y - by.y));
      ff += f * f;
      pp += p * p;
      fp += f * p;
    }
  });
  // Adding the area keeps two flat pictures from matching by their rounding.
  return fp > kKeptTexture * std::max(ff, pp) + static_cast<float>(piece.area);
}

/// Whether the piece fades into the backdrop, or ends where the plate has an edge anyway.
bool lacksOutline(const Blob& piece, const Plane& pieces, const Grid<Slope>& slopes,
                  const Feedback& feedback) {
  const Colour& plate = *feedback.repair.relit;
  float length = 0;
  float open = 0;
  float own = 0;
  forOutline(piece, pieces, 0.5F, [&](int x, int y, Point out) {
    ++length;
    const Slope beyond = slopes(x + out.x, y + out.y);
    if (beyond == Slope::hidden || marked(feedback.matte, x, y, out, 5)) return;
    ++open;
    // An edge too faint to cut along still counts if it is what makes the piece differ.
    const Step3 seen = stepAcross(feedback.frame, x, y, out, 1);
    Step3 difference{};
    for (int c = 0; c < 3; ++c) difference[c] = feedback.frame[c](x, y) - plate[c](x, y);
    const bool faint = dot(seen, difference) > 0.4F * dot(difference, difference) &&
                       contrast(plate, x, y, out, 1) < kNewEdge * heightOf(seen);
    own += faint || beyond == Slope::added ? 1 : 0;
  });
  return open > std::max(kLeastOpen * length, kFewPixels) && own < kLeastOwnOutline * open;
}

}  // namespace

bool standsFree(const Blob& blob, const Plane& still, float level, const Plane& matte) {
  float length = 0;
  float open = 0;
  forOutline(blob, still, level, [&](int x, int y, Point out) {
    ++length;
    open += marked(matte, x, y, out, 3) ? 0 : 1;
  });
  return open >= kLeastOpen * length;
}

bool isGhost(const Blob& blob, const Plane& still, float level, const Feedback& feedback) {
  const Colour& reference = *feedback.repair.relit;
  float open = 0;
  float inPlate = 0;
  forOutline(blob, still, level, [&](int x, int y, Point out) {
    if (marked(feedback.matte, x, y, out, 3)) return;
    ++open;
    const int depth = depthOfEdge(feedback.frame, reference, x, y, out);
    const float plate = contrast(reference, x, y, out, -depth);
    const float frame = contrast(feedback.frame, x, y, out, -depth);
    inPlate += (plate - frame) / (plate + frame + 8);
  });
  return open >= 8 && inPlate > kLeastGhostOutline * open;
}

Plane findScenery(const Plane& still, float level, const Rect& bounds, const Feedback& feedback) {
  const float least = leastSlope(feedback.repair.noise);
  const Rect around = bounds.grown(1).within(still.rect());
  Grid<Slope> slopes(still.size());
  Plane others = still.filled(0);  // what is to stay, if it is not in a piece that goes
  Plane pieces = still.filled(0);
  for (int y = around.top; y < around.bottom; ++y) {
    for (int x = around.left; x < around.right; ++x) {
      if (still(x, y) <= level || feedback.matte(x, y) <= kFaintMatte) continue;
      const Slope slope = slopes(x, y) =
          compareSlopes(feedback.frame, *feedback.repair.relit, x, y, least);
      pieces(x, y) = slope == Slope::same ? 1 : 0;
      others(x, y) = slope == Slope::same || slope == Slope::hidden ? 1 : 0;
    }
  }
  Plane scenery;
  for (const Blob& piece : findBlobs(pieces, 0.5F, around)) {
    if (static_cast<float>(piece.area) < kFewPixels ||
        !(keepsTexture(piece, feedback) || lacksOutline(piece, pieces, slopes, feedback)))
      continue;
    if (!scenery) scenery = still.filled(0);
    for (const Rect& run : piece.runs) scenery.fill(run, 1);
  }
  if (!scenery) return {};
  // The edge of a patch of light goes with it, but nothing of what lies beyond that edge.
  replaceUnder(scenery, scenery.filled(0), others);
  scenery = dilate(scenery, 3);
  replaceUnder(dilate(others, 1), scenery.filled(0), scenery);
  return scenery;
}

Plane outlinedIn(const Colour& picture, const Plane& matte) {
  // The outline's contrast over that a few pixels further out, which is about 1 by chance.
  constexpr float kLeastSupport = 1.5F;
  Plane mask;
  // A pixel that is partly the subject is no use as plate.
  for (const Blob& blob : findBlobs(matte, 0.3F, matte.rect())) {
    float on = 0;
    float off = kFewPixels;
    forOutline(blob, matte, 0.3F, [&](int x, int y, Point out) {
      on += contrast(picture, x, y, out);
      off += contrast(picture, x, y, out, 5) + 1;
    });
    if (on < kLeastSupport * off) continue;
    if (!mask) mask = matte.filled(0);
    for (const Rect& run : blob.runs) mask.fill(run, 1);
  }
  if (mask) mask.extendMargins();
  return mask;
}

}  // namespace platematte
