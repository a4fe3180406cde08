// Remembers the names of some spaces, so that a class that is met again need not be named again.
// This does the work of the fusion tables in Schmalz's ladder.
#pragma once

#include <mutex>
#include <shared_mutex>
#include <unordered_map>

#include "naming/namer.hpp"
#include "naming/spanning_set.hpp"
#include "tuning.hpp"

namespace enspace {

class KnownNames {
  public:
    // Spaces are given by their canonical bases.
    std::shared_ptr<const Name> find(const Vectors& space) const {
        const std::shared_lock reading(mutex_);
        const auto found = names_.find(space);
        return found != names_.end() ? found->second : nullptr;
    }

    void add(std::vector<Vectors> spaces, const std::shared_ptr<const Name>& name) {
        const std::unique_lock writing(mutex_);
        if (names_.size() > tuning::kRememberedNames) names_.clear();
        for (Vectors& space : spaces) names_.emplace(std::move(space), name);
    }

  private:
    struct Hash {
        size_t operator()(const Vectors& space) const {
            u64 hash = 0;
            for (const u64 x : space) hash = scatter(hash + x);
            return hash;
        }
    };

    std::unordered_map<Vectors, std::shared_ptr<const Name>, Hash> names_;
    mutable std::shared_mutex mutex_;
};

}  // namespace enspace
