#include "write/feed_plan.hpp"

#include <algorithm>

#include "refusal.hpp"

namespace grainforce::gcode {
namespace {

constexpr double kUncertain = -1;

}  // namespace

FeedPlan::FeedPlan(const Program& program, std::span<const FeedEdit> edits, LineEditor& editor,
                   WarningList& warnings)
    : program_(program),
      source_(*program.source),
      editor_(editor),
      warnings_(warnings),
      plan_of_line_(source_.line_count() + 1) {
  find_repeated_lines();
  plan_edits(edits);
  // An F on a line that runs again also reaches the runs that were followed before it was planned.
  constexpr int kMaxPasses = 50;
  for (int pass = 1; !empty() && follow_feed() && !repeated_.empty(); ++pass) {
    if (pass == kMaxPasses) {
      refuse("the program's loops hand their feeds on in too many ways to change them safely",
             "Give each cutting line in a loop or subroutine its own F word.");
    }
  }
}

LinePlan& FeedPlan::plan_for(std::uint32_t line) {
  if (plan_of_line_[line] == 0) {
    plans_.emplace_back();
    plan_of_line_[line] = static_cast<std::uint32_t>(plans_.size());
  }
  return plans_[plan_of_line_[line] - 1];
}

/// The F word that gives the program's own feed if it is written on the step's line.
double FeedPlan::programmed_word(const Step& step) const {
  if (step.feed_in_inches == notation(step).inch || step.feed_word == 0) return step.feed_word;
  return rounded_down(step.feed_in_inches ? step.feed_word * kMmPerInch : step.feed_word / kMmPerInch, 1e-7);
}

void FeedPlan::add_run(const Step& step, Runs& runs) const {
  (step.changes_units ? runs.changes_units : runs.keeps_units) = true;
  if (step.feed_word == 0 && step.travel != Step::Travel::feed) {  // no F has been given yet
    runs.in_own_unit = false;
    return;
  }
  runs.lowest_word = std::min(runs.lowest_word, programmed_word(step));
  runs.highest_word = std::max(runs.highest_word, programmed_word(step));
  runs.in_own_unit &= step.feed_in_inches == notation(step).inch;
}

FeedPlan::Runs FeedPlan::runs_of(const Step& step) const {
  if (const auto found = repeated_.find(step.line); found != repeated_.end()) return found->second;
  Runs runs;
  add_run(step, runs);
  return runs;
}

/// Runs through the new program and adds an F wherever the one in force is wrong. True if it added any.
bool FeedPlan::follow_feed() {
  for_cuts_ = for_rapids_ = programmed_ = {};
  last_change_ = nullptr;
  plan_grew_ = false;
  for (const Step& step : source_.steps) {
    // The operator may skip this line, so no new F may depend on it.
    if (step.optional && for_cuts_ != programmed_) restore_after_last_change();
    programmed_ = {step.feed_word, step.feed_in_inches};
    follow_step(step);
    if (const LinePlan* plan = find(step.line); plan != nullptr && plan->restore_after != 0) {
      for_cuts_ = for_rapids_ = programmed_;
      last_change_ = nullptr;
    }
  }
  return plan_grew_;
}

void FeedPlan::follow_step(const Step& step) {
  const bool inch = notation(step).inch;
  const bool is_rapid = step.travel == Step::Travel::rapid;
  const auto is_right = [&](const Modal& modal) {
    return modal == programmed_ || modal == Modal{programmed_word(step), inch};
  };
  const LinePlan* found = find(step.line);
  if (found == nullptr || (found->feed == LinePlan::Feed::programmed && !found->writes_feed)) {
    if (step.sets_feed) for_cuts_ = for_rapids_ = programmed_;
    const bool obeys_feed =
        is_rapid ? source_.dialect.rapids_may_obey_feed() : step.travel == Step::Travel::feed;
    if (!obeys_feed || step.feed_word == 0 || notation(step).inverse_time ||
        is_right(is_rapid ? for_rapids_ : for_cuts_))
      return;
    restore(step);
    found = find(step.line);
    if (found == nullptr || found->first == 0) return;
  }
  LinePlan& plan = plan_for(step.line);
  if (plan.feed == LinePlan::Feed::programmed) {
    for_rapids_ = {plan.first, inch};
    for_cuts_ = is_rapid && !plan.keep_text ? Modal{kUncertain} : for_rapids_;
    return;
  }
  const Modal wanted{plan.feed == LinePlan::Feed::scaled ? kUncertain : plan.first, inch};
  if (!plan.writes_feed && (step.sets_feed || for_cuts_ != wanted || for_rapids_ != wanted)) {
    plan.writes_feed = plan_grew_ = true;
  }
  for_cuts_ = {plan.split == LinePlan::kWhole ? wanted.word : split(plan).last_feed_word, inch};
  if (step.optional && plan.writes_feed) for_cuts_.word = kUncertain;
  for_rapids_ = for_cuts_;
  last_change_ = &step;
}

/// Brings the program's own feed back for a line that inherits it.
void FeedPlan::restore(const Step& step) {
  const Runs runs = runs_of(step);
  if (!runs.is_constant() && restore_after_last_change()) return;
  const bool feeds_differ = runs.lowest_word != runs.highest_word;
  if (feeds_differ && step.travel == Step::Travel::rapid) return;  // Marlin has no subroutines
  if (feeds_differ) {
    warnings_.add(
        step.line, "feed_shared",
        "the line inherits other feeds on other runs, and now takes the lowest of them on every run");
  }
  plan_whole_line(step, LinePlan::Feed::programmed, runs.lowest_word);
  LinePlan& plan = plan_for(step.line);
  plan.writes_feed = plan_grew_ = true;
  if (feeds_differ || step.optional) plan.feed = LinePlan::Feed::fixed;
}

bool FeedPlan::restore_after_last_change() {
  if (last_change_ == nullptr || source_.dialect.checksums || notation(*last_change_).inverse_time)
    return false;
  editor_.open(last_change_->line);
  const Block& block = editor_.block();
  const bool jumps = block.has_m(98) || block.has_m(99) || block.has_m(2) || block.has_m(30) ||
                     (block.traits.computed & letters("M")) != 0;
  const Runs runs = runs_of(*last_change_);
  const bool can_copy_word = block.has('F') && !block.traits.assigns;
  if (jumps || !(runs.is_constant() || can_copy_word)) return false;
  LinePlan& plan = plan_for(last_change_->line);
  plan_grew_ |= plan.restore_after == 0;
  plan.restore_after = runs.is_constant() ? runs.lowest_word : -1;
  const bool restores_this_feed = Modal{last_change_->feed_word, last_change_->feed_in_inches} == programmed_;
  last_change_ = nullptr;
  if (restores_this_feed) for_cuts_ = for_rapids_ = programmed_;
  return restores_this_feed;
}

}  // namespace grainforce::gcode
