#pragma once

#include <string>

#include "learn/regression.hpp"

namespace grainforce::learn {

/// What shows that the log is of another job, though a part of it fits: cuts that the program lacks, or a
/// stop before the program's last cuts. Empty where nothing does.
std::string other_work(const Timeline& timeline, const LoadLog& log, Sampling sampling, const Warp& warp,
                       const Regression& fit);

}  // namespace grainforce::learn
