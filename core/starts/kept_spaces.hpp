// A random greedy search among the spaces that one symmetry takes to themselves.
#pragma once

#include "algebra/ambient.hpp"
#include "algebra/word_space.hpp"
#include "lists/point_list.hpp"

namespace enspace {

// A symmetry x -> origin + (x - origin) M. The least spaces that it keeps each lie in one
// component, and `nilpotent` takes them to zero.
struct Keeper {
    u64 origin;
    Matrix matrix;
    Matrix nilpotent;
    std::vector<Vectors> components;
};

class KeptSpaces {
  public:
    // The set is the rows, or if `avoiding` all other vectors. They must fit a word.
    KeptSpaces(const Ambient& ambient, RowsView rows, bool avoiding);

    const Ambient& ambient() const { return ambient_; }
    Vectors to_words(RowsView rows) const;
    Rows to_rows(const Vectors& words) const;
    // The directions of the largest flat through the origin that about `work` steps meet.
    Vectors search(const Keeper& keeper, u64 seed, i64 work) const;

  private:
    class Run;

    Ambient ambient_;
    WordSpace space_;
    PointList<u64> listed_;
    bool avoiding_;
};

}  // namespace enspace
