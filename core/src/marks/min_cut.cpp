#include "marks/min_cut.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace platematte::marks {
namespace {

constexpr int back(int link) { return MinCut::kLinks - 1 - link; }

}  // namespace

void MinCut::join(int first, int link, int second, int cost) {
  nodes_[first].next[link] = second;
  nodes_[second].next[back(link)] = first;
  nodes_[first].room[link] = nodes_[second].room[back(link)] = cost;
}

int& MinCut::roomOutwards(Tree tree, int node, int link) {
  return tree == Tree::source ? nodes_[node].room[link]
                              : nodes_[nodes_[node].next[link]].room[back(link)];
}

void MinCut::activate(int node) {
  if (!std::exchange(nodes_[node].queued, true)) active_.push_back(node);
}

void MinCut::augment(int node, int link) {
  const int other = nodes_[node].next[link];
  const Tree own = nodes_[node].tree;
  int flow = roomOutwards(own, node, link);
  for (int at : {node, other}) {
    for (int up = 0; (up = nodes_[at].parent) != kTerminal; at = nodes_[at].next[up])
      flow = std::min(flow, roomOutwards(nodes_[at].tree, nodes_[at].next[up], back(up)));
    flow = std::min(flow, std::abs(nodes_[at].excess));
  }
  roomOutwards(own, other, back(link)) += flow;
  roomOutwards(own, node, link) -= flow;
  const auto orphan = [&](int at) {
    nodes_[at].parent = kOrphan;
    orphans_.push_front(at);
  };
  for (int at : {node, other}) {
    const Tree tree = nodes_[at].tree;
    for (int up = 0; (up = nodes_[at].parent) != kTerminal; at = nodes_[at].next[up]) {
      roomOutwards(tree, at, up) += flow;
      if ((roomOutwards(tree, nodes_[at].next[up], back(up)) -= flow) == 0) orphan(at);
    }
    if ((nodes_[at].excess += tree == Tree::source ? -flow : flow) == 0) orphan(at);
  }
  ++augmentations_;
}

bool MinCut::hasRoot(int node) {
  const auto isSettled = [&](int at) {
    return nodes_[at].parent == kTerminal || nodes_[at].checked == augmentations_;
  };
  for (int at = node; !isSettled(at); at = nodes_[at].next[nodes_[at].parent]) {
    if (nodes_[at].parent == kOrphan) return false;
  }
  for (int at = node; !isSettled(at); at = nodes_[at].next[nodes_[at].parent])
    nodes_[at].checked = augmentations_;
  return true;
}

void MinCut::adopt(int orphan) {
  Node& node = nodes_[orphan];
  const auto isKin = [&](int link) {
    return node.next[link] >= 0 && nodes_[node.next[link]].tree == node.tree;
  };
  const auto feeds = [&](int link) {
    return roomOutwards(node.tree, node.next[link], back(link)) > 0;
  };
  for (int link = 0; link < kLinks; ++link) {
    if (!isKin(link) || !feeds(link) || !hasRoot(node.next[link])) continue;
    node.parent = link;
    return;
  }
  for (int link = 0; link < kLinks; ++link) {
    if (!isKin(link)) continue;
    const int kin = node.next[link];
    if (feeds(link)) activate(kin);
    if (nodes_[kin].parent != back(link)) continue;
    nodes_[kin].parent = kOrphan;
    orphans_.push_back(kin);
  }
  node.tree = Tree::none;
}

void MinCut::solve() {
  for (int i = 0; i < std::ssize(nodes_); ++i) {
    if (nodes_[i].excess == 0) continue;
    nodes_[i].tree = nodes_[i].excess > 0 ? Tree::source : Tree::sink;
    nodes_[i].parent = kTerminal;
    activate(i);
  }
  for (; !active_.empty(); active_.pop_front()) {
    const int at = active_.front();
    Node& node = nodes_[at];
    node.queued = false;
    for (int link = 0; link < kLinks; ++link) {
      if (node.next[link] < 0) continue;
      Node& other = nodes_[node.next[link]];
      while (node.tree != Tree::none && other.tree != node.tree &&
             roomOutwards(node.tree, at, link) > 0) {
        if (other.tree == Tree::none) {
          other.tree = node.tree;
          other.parent = back(link);
          activate(node.next[link]);
          break;
        }
        augment(at, link);
        while (!orphans_.empty()) {
          const int orphan = orphans_.front();
          orphans_.pop_front();
          adopt(orphan);
        }
      }
    }
  }
}

}  // namespace platematte::marks
