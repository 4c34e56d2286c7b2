#include "reports/report.hpp"

#include "reports/figures.hpp"
#include "reports/page.hpp"
#include "reports/tables.hpp"
#include "support/files.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

/// The first screen. Each card is drawn from a table further down.
std::vector<Page::Card> answers(const Table& recommendations, const Table& wrong, const Table& verdicts) {
  Page::Card use{"Which solver should I use?",
                 {},
                 "Never silently wrong, most often within the tolerance, then quickest."};
  for (const auto& row : recommendations.rows) {
    use.answers.emplace_back(row[0].text, Cell(fmt::format("{} (met {}); for rare events, {}", row[1].text,
                                                           row[2].text, row[4].text),
                                               row[1].tone));
  }
  Page::Card silent{"Which were silently wrong?",
                    {},
                    wrong.rows.empty()
                        ? "None."
                        : "Runs that missed their tolerance more than a hundredfold without a warning."};
  for (const auto& row : wrong.rows) silent.answers.emplace_back(row[0].text, row[1]);
  Page::Card rule{"Did the published selection rule hold?",
                  {},
                  "By stiffness class and size; large is over 1000 states."};
  for (const auto& row : verdicts.rows) {
    rule.answers.emplace_back(
        row[0].text,
        Cell(row[3].text.empty() ? row[2].text
                                 : fmt::format("{}: {} met {}", row[2].text, row[1].text, row[3].text),
             row[2].tone));
  }
  return {use, silent, rule};
}

void add_case(Page& page, const Results& results, const CaseRecord& entry) {
  page.add_subsection(entry.name, results.id_of(entry));
  page.add_paragraph(entry.tests);
  if (!entry.source.empty()) page.add_paragraph("Source: " + entry.source);
  std::vector<std::string> constants;
  for (const auto& [name, value] : entry.constants) constants.push_back(fmt::format("{}={}", name, value));
  const auto yes_no = [](bool flag) { return flag ? "yes" : "no"; };
  std::vector<std::pair<std::string, std::string>> facts{
      {"class", entry.stiffness},
      {"states", std::to_string(entry.states)},
      {"transitions", std::to_string(entry.transitions)},
      {"rate ratio", significant(entry.rate_ratio, 5)},
      {"spectral ratio", entry.spectral_ratio ? significant(*entry.spectral_ratio, 3) : "not resolved"},
      {"qt", significant(entry.qt, 3)},
      {"large", yes_no(entry.large)},
      {"sparse", yes_no(entry.sparse)},
      {"fragmented", yes_no(entry.fragmented)},
      {"reference",
       entry.certified ? "certified, by " + entry.reference : "NOT CERTIFIED: " + entry.reference}};
  if (!constants.empty()) facts.emplace_back("constants", join(constants, ", "));
  page.add_facts(facts);
  if (results.runs_on(entry).empty()) return;
  for (Figure& figure : measure_figures(results, entry)) page.add_figure(std::move(figure));
  page.add_figure(work_precision_figure(results, entry));
  page.add_table(run_table(results, &entry), true);
}

void write_tables(const std::vector<Table>& tables, const std::string& folder) {
  for (const Table& table : tables) {
    const std::string base = path_in(folder, table.id);
    write_file(base + ".tex", latex_text(table), Durability::cached);
    write_file(base + ".md", markdown_text(table), Durability::cached);
    write_file(base + ".csv", csv_text(table), Durability::cached);
  }
}

}  // namespace

std::vector<std::pair<std::string, std::string>> environment_facts(const Environment& environment) {
  std::vector<std::pair<std::string, std::string>> facts{{"stiffbench", environment.version},
                                                         {"commit", environment.commit},
                                                         {"build", environment.build.substr(0, 16)},
                                                         {"started", environment.started},
                                                         {"processor", environment.processor},
                                                         {"cores", std::to_string(environment.cores)},
                                                         {"system", environment.system},
                                                         {"compiler", environment.compiler}};
  facts.insert(facts.end(), environment.libraries.begin(), environment.libraries.end());
  return facts;
}

void write_report(const Record& record, const std::string& folder, bool for_papers) {
  const Results results(record);
  const std::string shard =
      record.campaign.shards > 1
          ? fmt::format(" This is only shard {} of {}.", record.campaign.shard, record.campaign.shards)
          : "";
  Page page("stiffbench report",
            fmt::format("{} runs of {} solvers on {} cases, started {}. {} {}{}", record.runs.size(),
                        record.solvers.size(), record.cases.size(), record.environment.started,
                        results.tolerance_words(), results.provenance(), shard));
  std::vector<Table> tables;
  const auto add_section = [&](const std::string& heading, std::vector<Table> own) {
    std::erase_if(own, [](const Table& table) { return table.rows.empty(); });
    if (!own.empty()) page.add_section(heading);
    for (const Table& table : own) page.add_table(table);
    tables.insert(tables.end(), own.begin(), own.end());
  };
  const Table recommendations = recommendation_table(results);
  const Table wrong = silently_wrong_table(results);
  const Table verdicts = verdict_table(results);
  page.add_cards(answers(recommendations, wrong, verdicts));
  add_section("Correct digits", {digits_map(results, false), digits_map(results, true)});
  std::vector<Table> by_class{recommendations, wrong};
  for (const double tolerance : results.tolerances()) by_class.push_back(class_table(results, tolerance));
  add_section("By stiffness class", by_class);
  add_section("Selection rules", {verdicts, selection_table(results)});
  add_section("Published studies", study_tables(results));
  add_section("Bundles", {bundle_table(results)});
  std::vector<Figure> sweeps = sweep_figures(results);
  if (!sweeps.empty()) page.add_section("Sweeps");
  for (Figure& figure : sweeps) page.add_figure(std::move(figure));
  add_section("Cases", {case_table(results)});
  for (const CaseRecord& entry : record.cases) add_case(page, results, entry);
  add_section("Solvers", {solver_table(results)});
  page.add_section("Environment");
  page.add_facts(environment_facts(record.environment));

  if (for_papers) {
    tables.push_back(run_table(results));
    write_tables(tables, path_in(folder, "tables"));
  }
  write_file(path_in(folder, "report.html"), page.html(for_papers ? path_in(folder, "figures") : ""));
}

std::string terminal_summary(const Record& record) {
  const Results results(record);
  std::vector<Table> tables;
  for (const double tolerance : results.tolerances()) tables.push_back(class_table(results, tolerance));
  for (std::size_t i = 0; i + 1 < tables.size(); ++i) tables[i].caption.clear();
  tables.insert(tables.end(), {silently_wrong_table(results), selection_table(results)});
  if (!tables.back().rows.empty()) tables.push_back(verdict_table(results));
  for (Table& table : study_tables(results)) tables.push_back(std::move(table));
  tables.push_back(bundle_table(results));
  std::vector<std::string> texts;
  for (const Table& table : tables) {
    if (!table.rows.empty()) texts.push_back(terminal_text(table));
  }
  return join(texts, "\n");
}

}  // namespace stiffbench::core
