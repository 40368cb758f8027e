#include "base/suggest.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace grainforce {
namespace {

/// Insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min(
          {cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

}  // namespace

std::string folded_name(std::string_view name) {
  std::string folded = lower_case(name);
  std::erase_if(folded, [](char c) {
    return !((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || static_cast<unsigned char>(c) >= 0x80);
  });
  return folded;
}

std::optional<std::string> nearest_name(std::string_view word, const std::vector<std::string>& known) {
  constexpr std::size_t kLongestName = 80;
  const std::string wanted = folded_name(word.substr(0, kLongestName));
  std::optional<std::string> best;
  std::size_t best_score = std::string::npos;
  for (const std::string& name : known) {
    const std::string folded = folded_name(std::string_view(name).substr(0, kLongestName));
    const std::size_t distance = edit_distance(wanted, folded);
    const bool slip = distance <= std::max<std::size_t>(1, std::max(wanted.size(), folded.size()) / 3);
    const bool part = std::min(wanted.size(), folded.size()) >= 3 &&
                      (folded.find(wanted) != std::string::npos || wanted.find(folded) != std::string::npos);
    const std::size_t score = slip ? distance : distance + kLongestName;
    if ((slip || part) && score < best_score) {
      best = name;
      best_score = score;
    }
  }
  return best;
}

std::string did_you_mean(std::string_view word, const std::vector<std::string>& known) {
  if (const auto nearest = nearest_name(word, known)) return "Did you mean " + in_quotes(*nearest) + "?";
  constexpr std::size_t kMostListed = 24;
  if (known.empty() || known.size() > kMostListed) return "";
  std::string list;
  for (const std::string& name : known) list += (list.empty() ? "Choose from: " : ", ") + printable(name);
  return list + ".";
}

}  // namespace grainforce
