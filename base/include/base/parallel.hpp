#pragma once

#include <cstddef>
#include <functional>

namespace grainforce {

/// Calls `work(i)` for every i below `count`, on up to `threads` threads (0: every core). Each call must
/// write only to its own slot, so that the result is the same for any number of threads. An exception
/// stops the rest and is thrown again here.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& work);

/// Runs two tasks that write nothing that the other reads.
inline void parallel_both(int threads, const std::function<void()>& first,
                          const std::function<void()>& second) {
  parallel_for(2, threads, [&](std::size_t task) { (task == 0 ? first : second)(); });
}

}  // namespace grainforce
