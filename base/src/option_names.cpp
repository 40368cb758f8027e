#include "base/option_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace grainforce {
namespace {

struct Flag {
  std::string_view key;
  std::string_view flag;
};

/// Any other flag is its key, with hyphens.
constexpr auto kOtherFlags = std::to_array<Flag>({{"power", "--max-power"},
                                                  {"force", "--max-force"},
                                                  {"exempt_tools", "--exempt-tool"},
                                                  {"exempt_operations", "--exempt-operation"},
                                                  {"after.tool", "--after-tool"},
                                                  {"after.flip", "--after-flip"}});

std::string terminal_name(std::string key) {
  if (const auto other = std::ranges::find(kOtherFlags, key, &Flag::key); other != kOtherFlags.end())
    return std::string(other->flag);
  if (const std::size_t dot = key.rfind('.'); dot != std::string::npos)
    return fmt::format("{} under [{}]", key.substr(dot + 1), key.substr(0, dot));
  std::ranges::replace(key, '_', '-');
  return "--" + key;
}

/// The names go in brackets, before the full stop.
std::string with_names(std::string_view text, const std::vector<std::string>& names) {
  if (names.empty()) return std::string(text);
  const bool has_stop = text.ends_with('.');
  text.remove_suffix(has_stop ? 1 : 0);
  return fmt::format("{} ({}){}", text, fmt::join(names, ", "), has_stop ? "." : "");
}

}  // namespace

std::string for_terminal(const Message& message) {
  const std::string& text = message.text;
  if (message.usage) {
    if (text.empty() || message.usage->empty()) return text + *message.usage;
    return text + (text.ends_with('.') || text.ends_with('?') ? " " : ". ") + *message.usage;
  }
  std::vector<std::string> names = message.options;
  std::ranges::transform(names, names.begin(), terminal_name);
  return with_names(text, names);
}

std::string key_of_flag(std::string_view flag) {
  if (!flag.starts_with("--")) return "";
  flag = flag.substr(0, flag.find(' '));
  if (const auto other = std::ranges::find(kOtherFlags, flag, &Flag::flag); other != kOtherFlags.end())
    return std::string(other->key);
  std::string key(flag.substr(2));
  std::ranges::replace(key, '-', '_');
  return key;
}

std::vector<std::string> labels_of(const Message& message, const FieldLabels& fields) {
  std::vector<std::string> labels;
  for (const std::string& key : message.options) {
    const auto field = fields.find(key);
    if (field != fields.end() && std::ranges::count(labels, field->second) == 0)
      labels.push_back(field->second);
  }
  return labels;
}

std::string worded(const Message& message, const FieldLabels& fields) {
  if (fields.empty()) return for_terminal(message);
  if (message.text.empty()) return "";
  std::vector<std::string> labels = labels_of(message, fields);
  for (std::string& label : labels) label = fmt::format("“{}”", label);
  return with_names(message.text, labels);
}

}  // namespace grainforce
