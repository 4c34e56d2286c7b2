#include <csignal>

#include "helpers/fixture.hpp"
#include "support/csv.hpp"
#include "support/encoding.hpp"
#include "support/json.hpp"
#include "support/numbers.hpp"
#include "support/process.hpp"
#include "support/settings.hpp"
#include "support/sha256.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

using namespace std::string_literals;

TEST(Numbers, AreReadAsPeopleWriteThem) {
  for (const char* text : {"1e-4", "1E-4", "1.0D-4", "+0.0001", "1e\u22124", "1/10000", " .0001 "})
    EXPECT_EQ(parse_number(text), 1e-4) << text;
  for (const char* text : {"", "1e", "1.2.3", "0x10", "one", "1/2/3", "+-1"})
    EXPECT_EQ(parse_number(text), std::nullopt) << text;
  EXPECT_TRUE(refuses(
      [] {
        finite_number("1e999", {"f", 2, 3}, "rate");
      },
      "f:2:3: the rate '1e999' is not finite"));
  EXPECT_TRUE(refuses([] { finite_number("1e-999", {}, "rate"); }, "too small"));
}

TEST(Numbers, TimeRangesStepInDecimal) {
  EXPECT_EQ(parse_times("0:0.1:0.4,7", {}), (Vector{0, 0.1, 0.2, 0.3, 0.4, 7}));
  EXPECT_TRUE(refuses([] { parse_times("0:1e-9:1", {}); }, "limit of 100000 time points"));
  EXPECT_TRUE(refuses([] { parse_times("-1", {}); }, "negative"));
  EXPECT_TRUE(refuses([] { parse_times("5:0:6", {}); }, "positive step"));
}

TEST(Encoding, EveryFormGivesTheSameText) {
  for (const std::string& bytes : {"\xEF\xBB\xBF"
                                   "ab\xC3\xA9\r\n"s,
                                   "\xFF\xFE"
                                   "a\0b\0\xE9\0\r\0\n\0"s,
                                   "\0a\0b\0\xE9\0\n"s, "ab\xE9\r"s}) {
    EXPECT_EQ(decode_text(bytes, "f"), "ab\u00E9\n");
  }
  EXPECT_EQ(decode_text("\xE0", "f", "WINDOWS-1251"), "\u0430");
  EXPECT_TRUE(refuses([] { decode_text("PK\3\4", "f"); }, "workbook"));
}

TEST(Sha256, MatchesTheStandardsExample) {
  EXPECT_EQ(sha256("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

TEST(Csv, AFieldIsNeverAFormula) {
  EXPECT_EQ(csv_field("=1+1"), "'=1+1");
  EXPECT_EQ(csv_field("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
  EXPECT_EQ(csv_field("-1e-3"), "-1e-3");
}

TEST(Json, KeepsEveryNumberAndNamesWhatIsWrong) {
  const Vector numbers{0.1, 5e-324, infinity, -infinity};
  const JsonReader reader =
      JsonReader::parse(JsonWriter()("numbers", numbers)("text", "a\"\n").text(), "f.json");
  EXPECT_EQ(reader.at("numbers").as<Vector>(), numbers);
  EXPECT_TRUE(refuses([&] { reader.at("text").as<double>(); }, "f.json: at /text: expected a number"));
  EXPECT_TRUE(refuses([] { JsonReader::parse("{\n\"a\": ", "f.json"); }, "line 2"));
  EXPECT_TRUE(refuses([] { JsonReader::parse(std::string(100000, '['), "f.json"); }, "nested too deeply"));
}

TEST(Settings, TextSurvivesToml) {
  const std::string text = "a \"b\" \\ \n\u03BB";
  EXPECT_EQ(Setting::parse("key = " + toml_string(text), "f").at("key").text(), text);
}

TEST(CommandLines, AreSplitWithoutExpansion) {
  EXPECT_EQ(split_command(R"(a 'b c' "d\"$HOME" e\ f '' ;)"),
            (std::vector<std::string>{"a", "b c", "d\"$HOME", "e f", "", ";"}));
  EXPECT_TRUE(refuses([] { split_command("a 'b"); }, "never closed"));
}

using Processes = InFolder;

TEST_F(Processes, LeaveNothingBehindEvenInAnotherSession) {
  Child child = Child::execute({"sh", "-c", "setsid sleep 600 & echo $!; sleep 600"});
  while (!child.output().ends_with('\n')) Child::exchange({&child}, 1);
  const auto orphan = static_cast<pid_t>(*parse_count(trim(child.output())));
  ASSERT_EQ(kill(orphan, 0), 0);
  child.kill();
  EXPECT_NE(kill(orphan, 0), 0);
}

using Files = InFolder;

TEST_F(Files, AFailedWriteLeavesNoTraceAndNamesThePath) {
  write("taken/file", "old");
  EXPECT_TRUE(refuses([&] { write_file(folder_ / "taken", "new"); }, "taken: cannot write it"));
  EXPECT_EQ(files_below(folder_.path()), std::vector<std::string>{"taken/file"});
  EXPECT_THROW(write_file("/dev/full", "text"), ResourceError);
}

}  // namespace
}  // namespace stiffbench::core
