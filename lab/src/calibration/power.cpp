// A power reading is one mean over a whole arc of grain angles, so a few of them settle two coefficients
// and seldom more. Two forms with two coefficients each are tried: the default law with its own scale and
// edge chip, and a plain line. Each takes a further term only where the readings clearly ask for it.

#include <fmt/format.h>

#include <array>

#include "calibration/least_squares.hpp"
#include "calibration/parts.hpp"
#include "forcemodel/loads.hpp"

namespace grainforce::forcemodel {
namespace {

/// No reading is taken to be better than this, however well a few of them happen to agree.
constexpr double kLeastNoise = 0.005;
/// The F statistic that a further term must reach: about 1 in 50 by chance, on ten readings.
constexpr double kClearEvidence = 9;

enum class Form : std::uint8_t { default_law, line };

/// The terms after the first two are logarithms of factors, which keeps the force positive.
enum Term : std::uint8_t { slope, offset, across_grain, against_grain, down_milling, helix };
using Values = std::array<double, helix + 1>;

struct Fit {
  Form form = Form::line;
  std::vector<Term> terms;
  Values values{};
  Values error_per_sigma{};
  double residual_squares = 0;

  bool has(Term term) const { return std::ranges::find(terms, term) != terms.end(); }
};

Loads loads_of(const TestCut& test, const Law& law, double density_kg_m3) {
  const Cutter cutter = test.cutter();
  const double fibre_rad = radians(test.fibre_deg);
  const auto field = grainfield::uniform_field({std::cos(fibre_rad), std::sin(fibre_rad), 0}, density_kg_m3);
  LoadEvaluator evaluator(cutter, law, *field);
  evaluator.place(steady_engagement(cutter.profile, test.cut), true);
  return evaluator.loads_at(test.cut.feed_mm_min, test.cut.rpm);
}

class PowerFitter {
 public:
  PowerFitter(const std::vector<PowerReading>& readings, double density_kg_m3, bool has_grain)
      : readings_(readings),
        density_kg_m3_(density_kg_m3),
        has_grain_(has_grain),
        default_(has_grain ? PooledCoefficients{} : kPooledMdf) {
    const auto any_law = linear_law(1, 0, 0);
    for (const PowerReading& reading : readings) {
      range_.include(reading.test, loads_of(reading.test, *any_law, density_kg_m3).mean_chip_mm,
                     density_kg_m3);
    }
  }

  const ValidRange& range() const { return range_.exact(); }

  /// For the default law's form.
  PooledCoefficients pooled_of(const Fit& fit) const {
    PooledCoefficients law = default_;
    law.k_n_mm2 *= fit.values[slope];
    law.sharp_edge_chip_mm *= fit.values[offset];
    law.grain_terms[0] -= fit.values[across_grain] / 2;
    law.grain_terms[1] -= fit.values[against_grain] / 2;
    return law;
  }

  /// For a line.
  Table table_of(const Fit& fit) const {
    const Values& values = fit.values;
    Table table = unit_line(fit);
    table.range = range_.widened();
    for (TableCurve& curve : table.curves) {
      for (std::size_t row = 0; row < curve.grain_angle_deg.size(); ++row) {
        const double twice_rad = 2 * radians(curve.grain_angle_deg[row]);
        const double factor = std::exp(-values[across_grain] * std::cos(twice_rad) / 2 -
                                       values[against_grain] * std::sin(twice_rad) / 2 +
                                       (curve.mode == Mode::down ? values[down_milling] : 0) +
                                       values[helix] * (curve.helix_deg - range().helix_deg.min) / 30);
        curve.ks_n_mm2[row] *= factor * values[slope];
        curve.intercept_n_mm[row] *= factor * values[offset];
      }
    }
    return table;
  }

  /// Fitted over measured power, less one. It goes through the evaluator that `cut` and `analyze` use.
  Column errors_of(const Fit& fit) const {
    const std::shared_ptr<const Law> law =
        fit.form == Form::line ? table_law(table_of(fit)) : pooled_law(pooled_of(fit));
    Column errors;
    for (const PowerReading& reading : readings_) {
      errors.push_back(loads_of(reading.test, *law, density_kg_m3_).power_w / reading.power_w - 1);
    }
    return errors;
  }

  double noise_of(const Fit& fit) const {
    return std::max(std::sqrt(fit.residual_squares / (readings_.size() - fit.terms.size())), kLeastNoise);
  }

  std::optional<Fit> best() const {
    std::optional<Fit> line = grown({Form::line, {slope, offset}, {30, 3}});
    const std::optional<Fit> scaled = grown({Form::default_law, {slope, offset}, {1, 1}});
    if (!line || !scaled) return line ? line : scaled;
    // In doubt the default form wins: it knows of speeds and grain angles that were not tested.
    // It loses that credit where it needs more terms, which may only be undoing its own grain.
    const double credit = scaled->terms.size() <= line->terms.size() ? 2 : 0;
    return score(*line) + credit < score(*scaled) ? line : scaled;
  }

 private:
  Table unit_line(const Fit& fit) const {
    Table table{.density_kg_m3 = density_kg_m3_};
    std::vector<double> helices_deg{range().helix_deg.min};
    if (fit.has(helix)) helices_deg.push_back(range().helix_deg.max);
    std::vector<std::optional<Mode>> modes{std::nullopt};
    if (fit.has(down_milling)) modes = {Mode::up, Mode::down};
    for (const double helix_deg : helices_deg) {
      for (const std::optional<Mode>& mode : modes) {
        TableCurve& curve = table.curves.emplace_back(empty_curve(mode, helix_deg));
        if (!fit.has(across_grain) && !fit.has(against_grain)) curve.grain_angle_deg = {0};
        curve.ks_n_mm2.assign(curve.grain_angle_deg.size(), 1);
        curve.intercept_n_mm = curve.ks_n_mm2;
      }
    }
    return table;
  }

  /// The last part is Hurvich and Tsai's, for few readings: there more terms can fit the noise by luck.
  double score(const Fit& fit) const {
    const auto count = static_cast<double>(readings_.size());
    const auto terms = static_cast<double>(std::max<std::size_t>(fit.terms.size(), 2));
    return count * std::log(fit.residual_squares / count + kLeastNoise * kLeastNoise) + 5 * terms +
           2 * terms * (terms + 1) / std::max(count - terms - 1, 1.0);
  }

  /// Gauss-Newton. Empty where the readings do not settle the terms, or no force that rises with the chip
  /// fits.
  std::optional<Fit> solved(Fit fit) const {
    for (int step = 0; step < 30; ++step) {
      const Column errors = errors_of(fit);
      std::vector<Column> gradients;
      for (const Term term : fit.terms) {
        Fit moved = fit;
        const double change = 0.01 * std::max(std::abs(fit.values[term]), term == slope ? 0.0 : 1.0);
        moved.values[term] += change;
        Column& gradient = gradients.emplace_back(errors_of(moved));
        for (std::size_t i = 0; i < errors.size(); ++i) gradient[i] = (errors[i] - gradient[i]) / change;
      }
      const std::optional<LinearFit> update = least_squares(gradients, errors);
      if (!update) return std::nullopt;
      fit.residual_squares = 0;
      for (const double error : errors) fit.residual_squares += error * error;
      for (std::size_t i = 0; i < fit.terms.size(); ++i)
        fit.error_per_sigma[fit.terms[i]] = update->error_per_sigma[i];
      if (fit.residual_squares - update->residual_squares < 1e-7 + 1e-4 * fit.residual_squares) return fit;
      for (std::size_t i = 0; i < fit.terms.size(); ++i) fit.values[fit.terms[i]] += update->coefficients[i];
      if (fit.form == Form::default_law && fit.values[offset] < 0) {
        fit.values[offset] = 0;
        std::erase(fit.terms, offset);
      }
      if (!(fit.values[slope] > 0)) return std::nullopt;
    }
    return std::nullopt;
  }

  std::optional<Fit> grown(const Fit& start) const {
    std::optional<Fit> fit = solved(start);
    while (fit && 2 * (fit->terms.size() + 1) <= readings_.size()) {
      const std::optional<Fit> wider = with_best_term(*fit);
      if (!wider) break;
      fit = wider;
    }
    return fit;
  }

  std::optional<Fit> with_best_term(const Fit& fit) const {
    std::optional<Fit> best;
    for (const Term term : {across_grain, against_grain, down_milling, helix}) {
      const bool of_grain = term == across_grain || term == against_grain;
      const bool one_helix = range().helix_deg.max - range().helix_deg.min < 5;
      const bool applies = of_grain ? has_grain_ : fit.form == Form::line;
      if (fit.has(term) || !applies || (term == helix && one_helix)) continue;
      Fit wider = fit;
      wider.terms.push_back(term);
      const std::optional<Fit> trial = solved(wider);
      if (!trial) continue;
      const double noise = noise_of(*trial);
      const bool clear = fit.residual_squares - trial->residual_squares > kClearEvidence * noise * noise &&
                         noise * trial->error_per_sigma[term] < 0.25;
      if (clear && (!best || trial->residual_squares < best->residual_squares)) best = trial;
    }
    return best;
  }

  const std::vector<PowerReading>& readings_;
  double density_kg_m3_;
  bool has_grain_;
  PooledCoefficients default_;
  MeasuredRange range_;
};

std::string cuts_to_add(const std::vector<PowerReading>& readings) {
  const SteadyCut& cut = readings.front().test.cut;
  return fmt::format(
      "Add cuts that differ from line {} in feed alone, such as {:.0f} and {:.0f} mm/min if the machine "
      "takes "
      "them. `grainforce calibrate --test-cuts` plans a full set.",
      readings.front().test.where.line, cut.feed_mm_min * 0.5, cut.feed_mm_min * 1.5);
}

std::vector<FittedValue> values_of(const Fit& fit, double noise) {
  constexpr std::array<const char*, 4> kFactorNames{"across over along the grain",
                                                    "against over with the grain", "down over up-milling",
                                                    "30 degrees more helix"};
  const bool line = fit.form == Form::line;
  std::vector<FittedValue> values;
  for (const Term term : fit.terms) {
    const double value = fit.values[term];
    const double error = noise * fit.error_per_sigma[term];
    if (term == slope) {
      values.push_back({line ? "Ks" : "scale of the default law", line ? "N/mm2" : "", value, error});
    } else if (term == offset) {
      values.push_back({line ? "intercept" : "scale of its edge chip", line ? "N/mm" : "", value, error});
    } else {
      values.push_back({fmt::format("factor for {}", kFactorNames.at(term - across_grain)), "",
                        std::exp(value), std::exp(value) * error});
    }
  }
  return values;
}

void warn_of_untested(const std::vector<PowerReading>& readings, const Fit& fit, bool has_grain,
                      Calibration& result) {
  const auto crosses_first = [&](const PowerReading& reading) {
    return std::abs(std::sin(radians(reading.test.fibre_deg - readings.front().test.fibre_deg))) > 0.5;
  };
  const bool line = fit.form == Form::line;
  if (has_grain && std::ranges::none_of(readings, crosses_first)) {
    result.warnings.push_back(
        {0, "grain_not_tested",
         fmt::format("All cuts run the same way to the grain, so other directions {}. Add cuts with "
                     "grain_deg {:.0f}.",
                     line ? "get the same force, which may be too low" : "follow the default law",
                     std::fmod(std::abs(readings.front().test.fibre_deg + 90), 180))});
  }
}

}  // namespace

Calibration calibrate_from_power(const std::vector<PowerReading>& readings, double density_kg_m3,
                                 bool has_grain) {
  const Location file{readings.front().test.where.file};
  if (readings.size() < 3) {
    throw InputError(
        file,
        fmt::format("it takes 3 cuts to determine two coefficients and their error, not {}", readings.size()),
        cuts_to_add(readings));
  }
  const PowerFitter fitter(readings, density_kg_m3, has_grain);
  const Interval chips_mm = fitter.range().mean_chip_mm;
  if (chips_mm.max < kLeastChipSpread * chips_mm.min) {
    throw InputError(
        file,
        fmt::format(
            "every cut has a mean chip near {:.3f} mm, which cannot determine how force grows with it",
            chips_mm.max),
        cuts_to_add(readings));
  }
  const std::optional<Fit> fit = fitter.best();
  if (!fit || fitter.noise_of(*fit) * fit->error_per_sigma[slope] > fit->values[slope] / 2) {
    throw InputError(
        file,
        "the readings do not rise clearly with the chip's thickness, and cannot determine the coefficients",
        "Check them for a slip, and that the idle power was taken off. " + cuts_to_add(readings));
  }

  const bool is_line = fit->form == Form::line;
  Calibration result{
      .table = is_line ? fitter.table_of(*fit) : Table{.density_kg_m3 = density_kg_m3},
      .pooled = is_line ? std::nullopt : std::optional(fitter.pooled_of(*fit)),
      .method = fmt::format("{}, fitted to the power of {} cuts",
                            is_line ? "Ks x chip + intercept" : "The default law, scaled", readings.size()),
      .values = values_of(*fit, fitter.noise_of(*fit)),
      .residual_unit = "W",
      .rms_share = std::sqrt(fit->residual_squares / readings.size())};
  const Column errors = fitter.errors_of(*fit);
  for (std::size_t i = 0; i < readings.size(); ++i) {
    const auto& [test, power_w] = readings[i];
    result.residuals.push_back({fmt::format("line {}", test.where.line), power_w, power_w * (1 + errors[i])});
    if (std::abs(errors[i]) > 0.15) {
      result.warnings.push_back(
          {test.where.line, "poor_fit",
           fmt::format("The fit is {:+.0f} % from the reading on line {}. Check it, or repeat the cut.",
                       100 * errors[i], test.where.line)});
    }
  }
  if (result.rms_share > 0.3) {
    const auto worst = std::ranges::max_element(errors, {}, [](double error) { return std::abs(error); });
    throw InputError(readings[worst - errors.begin()].test.where,
                     fmt::format("no law fits the readings: they scatter by {:.0f} %, this one the most",
                                 100 * result.rms_share),
                     "Check the units of each column, and repeat the cuts that stand out.");
  }
  warn_of_untested(readings, *fit, has_grain, result);
  return result;
}

}  // namespace grainforce::forcemodel
