#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

namespace platematte::marks {

/// Finds the two-class labelling of least cost, for nodes that each have up to eight neighbours.
/// The method is Boykov and Kolmogorov's: two search trees grow until they meet, and are mended
/// after each augmentation. Costs are whole numbers, so it is exact and always ends.
class MinCut {
 public:
  /// The links d and kLinks − 1 − d of two neighbours point at each other.
  static constexpr int kLinks = 8;

  explicit MinCut(int nodes) : nodes_(nodes) {}

  /// Adds to what it costs to call the node backdrop, less what it costs to call it subject.
  void lean(int node, int cost) { nodes_[node].excess += cost; }
  /// Sets the cost of giving the two different labels. `link` leads from the first to the second.
  void join(int first, int link, int second, int cost);
  void solve();
  [[nodiscard]] bool isSubject(int node) const { return nodes_[node].tree == Tree::source; }

 private:
  enum class Tree : std::uint8_t { none, source, sink };
  static constexpr int kTerminal = kLinks;
  static constexpr int kOrphan = kLinks + 1;

  struct Node {
    std::array<int, kLinks> next{-1, -1, -1, -1, -1, -1, -1, -1};
    std::array<int, kLinks> room{};  // what may still flow out along each link
    int excess = 0;                  // what may still flow from the source, or negated to the sink
    int parent = kOrphan;            // a link, or one of the two constants
    int checked = -1;                // the augmentation in which it was last known to have a root
    Tree tree = Tree::none;
    bool queued = false;
  };

  /// The room on a link, in the direction in which this tree's flow would cross it to `next`.
  int& roomOutwards(Tree tree, int node, int link);
  void activate(int node);
  void augment(int node, int link);
  bool hasRoot(int node);
  void adopt(int orphan);

  std::vector<Node> nodes_;
  std::deque<int> active_;
  std::deque<int> orphans_;
  int augmentations_ = 0;
};

}  // namespace platematte::marks
