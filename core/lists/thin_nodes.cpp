#include "lists/thin_nodes.hpp"

namespace enspace {

template <class Words>
ThinNodes<Words>::ThinNodes(const Words& words, Trail<u64>& trail, SiftLoop sift_loop)
    : search_(std::make_unique<Search>(words, host_, trail, sift_loop)) {}

template <class Words>
ThinNodes<Words>::~ThinNodes() = default;

template <class Words>
typename ThinNodes<Words>::Search::Node& ThinNodes<Words>::start() {
    auto& node = search_->node(0);
    node.clear();
    return node;
}

template <class Words>
void ThinNodes<Words>::extend(const ThinHost& host) {
    host_ = host;
    search_->extend(0);
}

template class ThinNodes<BinaryWords>;
template class ThinNodes<PackedWords<u64>>;

}  // namespace enspace
