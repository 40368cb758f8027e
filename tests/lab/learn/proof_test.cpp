// What a program alone proves.

#include "fixture.hpp"
#include "setup/machine_file.hpp"

namespace grainforce::test {
namespace {

const std::string kGoodSlots = program_of({{4, 1500}, {4, 1500}});

TEST_F(Learning, TheJobThenPassesAndAHeavierOneIsSlowedToIt) {
  const std::string weak = machine("usable_force = 10\nshaft_power = 20\n");
  const Summary before = summary_of(kGoodSlots, {{"machine", weak}});
  ASSERT_EQ(before.verdict, Verdict::overloaded);
  const Learned learned = learn(kGoodSlots, {{"machine", weak}});
  EXPECT_NEAR(learned.lesson.proved.loads[Limit::force] / before.max_peak_force_n, 0.98, 0.021);
  const Flags mine{{"machine", saved(learned)}};
  EXPECT_EQ(summary_of(kGoodSlots, mine).verdict, Verdict::within_limits);
  const std::string heavier = program_of({{4, 3000}});
  EXPECT_EQ(summary_of(heavier, mine).verdict, Verdict::overloaded);
  EXPECT_NEAR(summary_of(optimized(heavier, mine), mine).max_peak_force_n / before.max_peak_force_n, 1, 0.04);
}

/// Another law, times a factor.
class ScaledLaw : public forcemodel::Law {
 public:
  ScaledLaw(std::shared_ptr<const Law> law, float factor) : law_(std::move(law)), factor_(factor) {}
  std::string name() const override { return "true"; }
  bool uses_grain() const override { return true; }
  forcemodel::ValidRange valid_range() const override { return {}; }
  void evaluate(const forcemodel::EdgeConditions& conditions, const forcemodel::EdgeElements& elements,
                const forcemodel::EdgeForces& forces) const override {
    law_->evaluate(conditions, elements, forces);
    for (float* force : {forces.tangential_n_mm, forces.thrust_n_mm, forces.back_n_mm}) {
      for (std::size_t i = 0; i < elements.count; ++i) force[i] *= factor_;
    }
  }

 private:
  std::shared_ptr<const Law> law_;
  float factor_;
};

TEST_F(Learning, TrueLoadsStayWithThoseOfTheGoodJobWhateverTheLawsError) {
  const std::string circle =
      "G21 G90 M3 S18000\nG0 X100 Y100 Z5\nG1 Z-3 F200\nG2 X100 Y100 I40 J0 F500\nG0 Z5\n";
  const Flags mine{
      {"machine",
       saved(learn(kGoodSlots, {{"machine", machine("usable_force = 300\nshaft_power = 900\n")}}))},
      {"fastest", "true"}};
  for (const float factor : {0.5F, 2.0F}) {
    const auto truly = [&](const std::string& text) {
      PreparedJob run = prepared(text, {});
      run.job.law = std::make_shared<ScaledLaw>(run.job.law, factor);
      return analyze(run.program, run.job).summary;
    };
    const Summary good = truly(kGoodSlots);
    EXPECT_NEAR(good.max_power_w / summary_of(kGoodSlots, {}).max_power_w, factor, 0.05 * factor);
    for (const std::string& other :
         {program_of({{5, 400}}), program_of({{3, 500}, {3, 500, 150, 2}}), circle}) {
      const Summary sped = truly(optimized(other, mine));
      EXPECT_LT(sped.machine_time_s, 0.8 * truly(other).machine_time_s);
      EXPECT_LT(sped.max_peak_force_n, 1.05 * good.max_peak_force_n);
      EXPECT_LT(sped.max_power_w, 1.05 * good.max_power_w);
    }
  }
}

TEST_F(Learning, ASpikeOrAFeedThatWasNeverReachedProvesNothing) {
  const auto force_of = [&](const std::string& text, const std::string& keys) {
    return learn(text, {{"machine", folder_.write("m.toml", "usable_force = 50\n" + keys)}})
        .lesson.proved.loads[Limit::force];
  };
  const std::string start = "G21 G90 M3 S18000\nG0 X-10 Y50 Z5\nG0 Z-4\n", quick = "accel_xy = 1e6\n";
  const double steady_n = force_of(start + "G1 X200 F1200\n", quick);
  EXPECT_NEAR(force_of(start + "G1 X100 F1200\nG1 X103 F3600\nG1 X200 F1200\n", quick), steady_n,
              0.01 * steady_n);
  EXPECT_GT(force_of(start + "G1 X100 F1200\nG1 X118 F3600\nG1 X200 F1200\n", quick), 1.3 * steady_n);
  EXPECT_NEAR(force_of(start + "G1 X200 F4000\n", "max_feed_xy = 1200\n"), steady_n, 0.01 * steady_n);
  // At 2 mm/s² the 210 mm end at 20.5 mm/s.
  EXPECT_NEAR(force_of(start + "G1 X200 F4000\n", "accel_xy = 2\n"), steady_n, 0.04 * steady_n);
}

TEST_F(Learning, AJobInDoubtIsRefusedWithItsRemedy) {
  const auto refusal = [&](const Flags& flags, const std::string& name = "good.nc",
                           const std::string& text = kGoodSlots) {
    return refusal_of([&] { learn(text, flags, {}, name); });
  };
  EXPECT_CONTAINS(refusal({{"stock", ""}}), "--stock");
  EXPECT_CONTAINS(refusal({{"grain", ""}}), "--grain");
  EXPECT_CONTAINS(refusal({{"material", ""}}), "--material");
  EXPECT_CONTAINS(refusal({{"machine", "shapeoko"}}), "--rpm");
  EXPECT_CONTAINS(refusal({{"machine", "shapeoko"}, {"rpm", "2000"}}), "--rpm");
  EXPECT_CONTAINS(refusal({}, "bowl-finish.nc"), "--after");
  EXPECT_CONTAINS(refusal({{"tool", "ball:6"}}, "good.nc", program_of({{8, 1500}})), "--after");
  EXPECT_CONTAINS(refusal({}, "good.nc", "G21 M3 S18000\nG0 X10 Y10 Z-3\nG0 X50\nG1 X90 F900\n"), "rapid");
  EXPECT_EQ(refusal({{"grain", ""}, {"material", "mdf"}}), "(not refused)");
}

TEST_F(Learning, ABitsLoadsHoldOnlyForThatBitAtThatStickOutOrLess) {
  const std::string file =
      saved(learn(kGoodSlots, {{"tool", "flat:6,stickout=30"}, {"machine", "vfd-2200"}}));
  const auto proven = [&](const std::string& tool, Limit limit) {
    return prepared(kGoodSlots, {{"machine", file}, {"tool", tool}})
        .job.tools.begin()
        ->second.proven_to_pass[limit];
  };
  EXPECT_GT(proven("flat:6,stickout=25", Limit::deflection), 0);
  EXPECT_EQ(proven("flat:6,stickout=31", Limit::deflection), 0);
  EXPECT_EQ(proven("flat:6,stickout=25,flutes=3", Limit::tool_stress), 0);
  EXPECT_EQ(proven("flat:12", Limit::force), proven("flat:6", Limit::force));
}

TEST_F(Learning, ReportsNameTheJobAndSayWhatIsFarFromIt) {
  const std::string file = saved(learn(kGoodSlots, {{"machine", "vfd-2200"}}));
  const auto notes = [&](Flags flags) {
    flags.emplace_back("machine", file);
    const Job job = prepared(kGoodSlots, flags).job;
    std::string text;
    for (const Message& assumption : job.assumptions) text += assumption.text + "\n";
    for (const Warning& warning : job.warnings) text += warning.kind + "\n";
    return text;
  };
  EXPECT_CONTAINS(notes({}), "N by good.nc");
  EXPECT_FALSE(contains(notes({{"material", "beech"}}), "far_from_proven"));
  EXPECT_CONTAINS(notes({{"material", "poplar"}}), "far_from_proven");
  EXPECT_CONTAINS(notes({{"tool", "flat:12"}}), "far_from_proven");
  EXPECT_FALSE(contains(notes({{"spindle", "vfd-800"}}), "W by good.nc"));
  EXPECT_EQ(summary_of(kGoodSlots, {{"machine", file}, {"max-force", "10"}}).verdict, Verdict::overloaded);
}

TEST_F(Learning, TheFileKeepsTheMachineAndEachJob) {
  folder_.write("grbl.txt",
                "$11=0.02\n$30=24000\n$110=4000\n$111=4500\n$112=900\n$120=150\n$121=150\n$122=80\n");
  for (const std::string& given :
       {std::string("shapeoko-5"), std::string("3018"),
        folder_.write(
            "a.toml",
            "name = 'x-carve'\nspindle = 'vfd-1500'\nlift = 70\ngrbl_settings = 'grbl.txt'\naccel_z = 60\n"),
        folder_.write(
            "b.toml",
            "name = 'My \"mill\"'\nshaft_power = 300\nusable_force = 70\ndial = [9000, 20000]\n")}) {
    const auto values = [](const MachineSettings& settings) {
      const Machine& m = settings.machine;
      return fmt::format("{} {} {} {} {} {} {} {} {} {}", m.name, describe_machine(m, false),
                         m.accel_xy_mm_s2, m.accel_z_mm_s2, m.junction_deviation_mm, m.planned_moves,
                         fmt::join(m.dial_rpm, ","), settings.lift_n, settings.grbl, settings.trim_router);
    };
    const MachineSettings first = machine_of(options_of({{"machine", given}}));
    const std::string text = machine_file_text(first);
    EXPECT_FALSE(contains(text, "grbl.txt"));
    EXPECT_EQ(values(machine_of(options_of({{"machine", folder_.write("again.toml", text)}}))),
              values(first));
  }
  std::string file = saved(learn(kGoodSlots, {{"machine", "vfd-2200"}}, {}, "a \"b\".nc"));
  for (int again = 0; again < 2; ++again) file = saved(learn(program_of({{2, 900}}), {{"machine", file}}));
  const std::vector<GoodJob> jobs = machine_of(options_of({{"machine", file}})).good_jobs;
  ASSERT_EQ(jobs.size(), 2);
  EXPECT_EQ(jobs[0].name, "a \"b\".nc");
  EXPECT_GT(jobs[0].loads[Limit::force], jobs[1].loads[Limit::force]);
}

TEST_F(Learning, ACorrectedBoardReplacesTheHigherProof) {
  const std::string program = program_of({{6, 900}});
  const auto jobs_in = [&](const std::string& file) {
    return machine_of(options_of({{"machine", file}})).good_jobs;
  };
  const Learned wrong = learn(program, {{"machine", "vfd-2200"}});
  const Learned corrected = learn(program, {{"machine", saved(wrong)}, {"stock", "0,0,-20,400,600,-4"}});
  const std::vector<GoodJob> jobs = jobs_in(saved(corrected));
  ASSERT_EQ(jobs.size(), 1);
  EXPECT_LT(jobs[0].loads[Limit::force], 0.5 * wrong.lesson.proved.loads[Limit::force]);
  EXPECT_EQ(std::ranges::count(corrected.lesson.warnings, "learned_before", &Warning::kind), 1);

  const Learned in_pine = learn(program, {{"machine", saved(corrected)}, {"material", "pine"}});
  EXPECT_EQ(jobs_in(saved(in_pine)).size(), 2);
  EXPECT_EQ(std::ranges::count(in_pine.lesson.warnings, "learned_before", &Warning::kind), 1);
}

}  // namespace
}  // namespace grainforce::test
