#include <gtest/gtest.h>

#include <random>

#include "base/csv.hpp"
#include "base/files.hpp"
#include "base/suggest.hpp"
#include "base/text.hpp"
#include "support/support.hpp"

namespace grainforce {
namespace {

using namespace std::string_literals;
using test::refusal_of;

TEST(Text, DecodesEachEncodingAndEncodesItBack) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"G1 X1", "G1 X1"},
      {"\xEF\xBB\xBFG1", "G1"},
      {"(Fr\xE4ser)", "(Fr\xE4ser)"},
      {"\xFF\xFEG\0\xE4\0"s, "Gä"},
      {"\xFE\xFF\0G\xD8\x3D\xDE\x00"s, "G\xF0\x9F\x98\x80"},
      {"G\0X\0\n\0"s, "GX\n"},
      {"\0G\0X\0\n"s, "GX\n"},
      {"", ""}};
  for (const auto& [bytes, text] : cases) {
    const DecodedText decoded = decode_text(bytes, {});
    EXPECT_EQ(decoded.text, text);
    EXPECT_EQ(encode_text(decoded.text, decoded.form), bytes);
  }
}

TEST(Text, AnyUtf16ComesBackByteForByte) {
  std::mt19937 random(7);
  for (int round = 0; round < 300; ++round) {
    std::string bytes = "\xFE\xFF";
    for (int unit = 0; unit < 12; ++unit) {
      bytes += static_cast<char>(random() % 2 == 0 ? 0xD8 + random() % 8 : random());
      bytes += static_cast<char>(random());
    }
    const DecodedText decoded = decode_text(bytes, {});
    ASSERT_EQ(encode_text(decoded.text, decoded.form), bytes);
  }
}

TEST(Text, RefusesWhatItCannotDecode) {
  EXPECT_CONTAINS(refusal_of([] { decode_text("\xFF\xFE\0\0G\0\0\0"s, {"a.nc"}); }),
                  "a.nc: the file is UTF-32");
  EXPECT_CONTAINS(refusal_of([] { decode_text("\xFF\xFEG\0X"s, {}); }), "middle of a character");
}

TEST(Text, BecomesHarmlessUtf8) {
  EXPECT_EQ(to_utf8("Fr\xE4ser \x80 Fräser \xED\xA0\x80"), "Fräser € Fräser \xEF\xBF\xBD");
  EXPECT_EQ(printable("a\x1B[2J\tb\n\xC2\x9B"), "a?[2J b ?");
  EXPECT_EQ(plain_text("a\r\nb\rc\n", {}), "a\nb\nc\n");
  EXPECT_EQ(in_quotes(std::string(70, 'x')), '"' + std::string(60, 'x') + "...\"");
  EXPECT_EQ(escaped_string("\"\\\n\xE4"), R"("\"\\\u000aä")");
}

TEST(Quantity, ReadsUnitsAndFractions) {
  const std::vector<std::tuple<std::string, Quantity, double>> cases{
      {"6", Quantity::length, 6},          {" 6 MM ", Quantity::length, 6},
      {"0.25in", Quantity::length, 6.35},  {"1/4in", Quantity::length, 6.35},
      {"1 1/2\"", Quantity::length, 38.1}, {"-1-1/2 inch", Quantity::length, -38.1},
      {".5cm", Quantity::length, 5},       {"60ipm", Quantity::feed, 1524},
      {"2.5 m/min", Quantity::feed, 2500}, {"10mm/s", Quantity::feed, 600},
      {"1.5kW", Quantity::power, 1500},    {"2kgf", Quantity::force, 19.6133},
      {"+30°", Quantity::angle, 30},       {"1e3", Quantity::number, 1000}};
  for (const auto& [text, quantity, value] : cases)
    EXPECT_NEAR(to_quantity(text, quantity).value_or(0), value, 1e-9) << text;
}

TEST(Quantity, RefusesWhatItWouldHaveToGuess) {
  for (const char* text : {"", "nan", "inf", "1e999", "1e308ft", "6,35", "1/4", "1/0in", "6ipm", "0x10",
                           "--1", "6 6", "1 3/2in"}) {
    EXPECT_FALSE(to_quantity(text, Quantity::length)) << text;
  }
  EXPECT_EQ(refusal_of([] {
              parse_quantity("0in", Quantity::length, positive(9), "depth", {"f", 2});
            }),
            "f:2: depth cannot be 0 mm\n  Give a value above 0 mm and at most 9 mm.");
  EXPECT_CONTAINS(refusal_of([] { checked_whole(2.5, {1, 9}, "flutes", {}); }), "whole number");
}

TEST(Quantity, PrintsWithoutNeedlessDigits) {
  EXPECT_EQ(format_length(6.35, true), "0.25 in");
  EXPECT_EQ(format_length(100, false), "100 mm");
  EXPECT_EQ(format_feed(1524, true), "60 in/min");
  EXPECT_EQ(format_number(-0.0001, 2), "0");
}

TEST(Suggest, FindsTheNameThatWasMeant) {
  const std::vector<std::string> known{"diameter", "flutes", "flute_length", "helix"};
  EXPECT_EQ(nearest_name("daimeter", known), "diameter");
  EXPECT_EQ(nearest_name("Flute Length", known), "flute_length");
  EXPECT_EQ(nearest_name("helix_angle", known), "helix");
  EXPECT_EQ(did_you_mean("colour", known), "Choose from: diameter, flutes, flute_length, helix.");
}

TEST(Files, NameTheCauseOfEachFailure) {
  const test::TempFolder folder;
  const std::string path = folder.write("Größe 1/a.txt", "12345");
  EXPECT_EQ(read_file(path, "note", 5), "12345");
  EXPECT_CONTAINS(refusal_of([&] { read_file(path, "note", 4); }), "larger than the limit");
  EXPECT_CONTAINS(refusal_of([&] { read_file("/dev/zero", "note", kMebibyte); }),
                  "larger than the limit of 1 MiB");
  EXPECT_CONTAINS(refusal_of([&] { read_file(folder.path(), "note", 9); }), "is a folder");
  EXPECT_CONTAINS(refusal_of([&] { read_file(folder.path("b"), "note", 9); }), "No such file");
  EXPECT_EQ(path_beside("jobs/a.toml", "maps\\b.csv"), "jobs/maps/b.csv");
  EXPECT_EQ(path_beside("jobs/a.toml", "/b.csv"), "/b.csv");
}

std::vector<double> read_sheet(const std::string& bytes) {
  CsvReader sheet(bytes, "s.csv", {"depth", "power_w"});
  std::vector<double> values;
  while (sheet.next_row()) {
    values.push_back(sheet.number(sheet.column("depth"), Quantity::length));
    values.push_back(sheet.number(sheet.column("power_w")));
  }
  return values;
}

TEST(Csv, ReadsWhatSpreadsheetsSave) {
  for (const std::string& bytes :
       {"depth,power_w\n2.5,1200\n25.4,80\n"s,
        "\xEF\xBB\xBFPower W , DEPTH\r\n1200 , 2.5\r\n,\r\n\r\n80,25.4"s,
        "Fr\xE4sversuch, Eiche;;\rdepth;power_w;\r2,5;1.200;\r25,4;80;\r"s,
        "sep=|\ndepth|power_w\n2.5|1200\n# a remark\n25.4|80\n"s,
        "note\tdepth\tpower_w\n\"two\nlines, \"\"quoted\"\"\"\t2.5\t1,200\n\t1in\t80\n"s,
        "\"depth\",\"power_w\"\n\"2,5\",\"1200\"\n\"25,400\",80\n"s,
        "depth;power_w\n2,5;1 200\n#3;70\n25,4;80\n"s, "depth;power_w\n2,5;1\u202F200,0\n25,4;80\n"s,
        "depth,power_w\n[cm],W\n0.25,1'200\n2.54,80\n"s, "depth (in),power_w\n2.5mm,\"1,200.0\"\n1,80\n"s,
        encode_text("depth\tpower_w\r\n2.5\t1200\r\n25.4\t80\r\n", {Encoding::utf16_le, true})}) {
    EXPECT_EQ(read_sheet(bytes), (std::vector{2.5, 1200., 25.4, 80.})) << bytes;
  }
}

TEST(Csv, RefusesWithTheLine) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"depth;power_w\n2;1,200\n", "s.csv:2: \"1,200\" under \"power_w\" is ambiguous"},
      {"depth;power_w\n2,5;1\n2.5;1.200\n", "s.csv:3: \"1.200\" under \"power_w\" is ambiguous"},
      {"depth,power_w\n2,5,80\n", "s.csv:2: the row has 3 cells"},
      {"title\ndepth,watts\n", "s.csv:2: the header has no column \"power_w\""},
      {"depth,power_w,Depth\n", "two columns are named"},
      {"depth,power_w\n\n1,nan\n", "s.csv:3: \"nan\" in column \"power_w\" is not a number"},
      {"depth,power_w\n1\n", "s.csv:2: column \"power_w\" is empty"},
      {"depth,power_w\n1,\"2\n", "s.csv:2: a quote is never closed"},
      {"depth (ell),power_w\n1,2\n", "s.csv:1: the unit \"ell\""},
      {"depth,power_w\n1,2\n#DIV/0!,80\n", "s.csv:3: \"#DIV/0!\" in column \"depth\" is not a number"},
      {"depth,power_w\n#N/A,80\n", "s.csv:2: \"#N/A\""},
      {"depth,power_w\n1,12 00\n", "is not a number"},
      {"depth (in),power_w\nmm,W\n1,2\n", "s.csv:2: \"depth (in)\" has the unit \"mm\""},
      {"PK\x03\x04", "not CSV"},
      {" \n", "empty"}};
  for (const auto& entry : cases) EXPECT_CONTAINS(refusal_of([&] { read_sheet(entry.first); }), entry.second);
}

}  // namespace
}  // namespace grainforce
