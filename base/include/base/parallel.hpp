#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace grainforce {

/// Calls `work(i)` for every i below `count`, on up to `threads` threads (0: every core). The calls start in
/// order. Each must write only to its own slot, so that the result is the same for any number of threads.
/// An exception stops the rest and is thrown again here.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& work);

/// Runs tasks that write nothing that another reads. Name the longest first.
inline void parallel_tasks(int threads, const std::vector<std::function<void()>>& tasks) {
  parallel_for(tasks.size(), threads, [&](std::size_t task) { tasks[task](); });
}

}  // namespace grainforce
