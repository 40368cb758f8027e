#include "html/piece_data.hpp"

#include <algorithm>
#include <vector>

namespace grainforce::html {
namespace {

constexpr double kVertexStepMm = 0.005;
constexpr double kBlankStepMm = 0.02;

Json blank_json(const geometry::HeightGrid& blank, Pack& pack) {
  const auto heights = [&](double geometry::Span::*height) {
    return pack.numbers(blank.heights, kBlankStepMm,
                        [&](const geometry::Span& span) { return span.*height; });
  };
  return Json::object({{"min", point_json(blank.area.min)},
                       {"max", point_json(blank.area.max)},
                       {"columns", blank.columns},
                       {"rows", blank.rows},
                       {"tops", heights(&geometry::Span::top_mm)},
                       {"bottoms", heights(&geometry::Span::bottom_mm)}});
}

}  // namespace

Json piece_json(const Job& job, const Piece& piece, Pack& pack) {
  const geometry::CarvedSolid& solid = piece.solid;
  const auto coordinate = [&](int axis) {
    return pack.numbers(solid.vertices, kVertexStepMm, [&](const auto& vertex) { return vertex.top[axis]; });
  };
  // The second and third corners count from the first, which packs tighter.
  const auto corner = [&](std::size_t i) {
    return pack.numbers(solid.triangles, 1, [&](const auto& corners) {
      return static_cast<double>(corners[i]) - (i > 0 ? corners[0] : 0);
    });
  };
  std::vector<double> rim;
  for (const auto& edge : solid.rim) rim.insert(rim.end(), edge.begin(), edge.end());
  return Json::object({{"frame", piece.frame},
                       {"axis", job.axis ? Json(job.axis->along) : Json()},
                       {"hasGrain", job.fibres != Fibres::none},
                       {"min", point_json(job.stock->bounds().min)},
                       {"max", point_json(job.stock->bounds().max)},
                       {"x", coordinate(0)},
                       {"y", coordinate(1)},
                       {"top", coordinate(2)},
                       {"bottom", pack.numbers(solid.vertices, kVertexStepMm,
                                               [](const auto& vertex) { return vertex.bottom_mm; })},
                       {"marks", pack.numbers(piece.marks, 1, [](FinishMark mark) { return mark; })},
                       {"corners", Json::array({corner(0), corner(1), corner(2)})},
                       {"rim", pack.numbers(rim, 1)},
                       {"blank", blank_json(piece.blank, pack)}});
}

Json outline_json(const geometry::Profile& tool) {
  constexpr int kCornerSteps = 16;
  Json outline = Json::array();
  const auto add = [&](double radius_mm, double height_mm) { outline.push_back({radius_mm, height_mm}); };
  add(0, 0);
  if (tool.corner_radius_mm() > 0) {
    const double corner_mm = tool.length_at(tool.corner_end_height_mm()) - tool.flat_radius_mm();
    for (int step = 0; step < kCornerSteps; ++step) {
      const geometry::ProfilePoint point =
          tool.point_at(tool.flat_radius_mm() + corner_mm * step / kCornerSteps);
      add(point.radius_mm, point.height_mm);
    }
  }
  add(tool.corner_end_radius_mm(), tool.corner_end_height_mm());
  add(tool.radius_mm(), tool.nose_height_mm());
  return outline;
}

}  // namespace grainforce::html
