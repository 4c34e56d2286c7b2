#include "harness/cli/grammar.hpp"

#include <CLI/CLI.hpp>

#include "harness/environment.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

namespace stiffbench::core {
namespace {

/// One command's flags. Those that several commands share are defined once here.
class Flags {
 public:
  Flags(CLI::App& app, Arguments& arguments) : app_(app), arguments_(arguments) {}

  Flags& inputs(const std::string& name, const std::string& help, int fewest, int most) {
    app_.add_option(name, arguments_.inputs, help)
        ->expected(std::max(fewest, 1), most)
        ->required(fewest > 0)
        ->type_name("");
    return *this;
  }

  Flags& text(const std::string& name, std::string& value, const std::string& kind, const std::string& help,
              bool required = false) {
    app_.add_option(name, value, help)->type_name(kind)->required(required);
    return *this;
  }

  Flags& choice(const std::string& name, std::string& value, const std::vector<std::string>& choices,
                const std::string& help) {
    app_.add_option(name, value, help)->check(CLI::IsMember(choices))->type_name("");
    return *this;
  }

  /// May be repeated. A list may also be given at once, with commas.
  Flags& texts(const std::string& name, std::vector<std::string>& values, const std::string& kind,
               const std::string& help, bool is_list = false) {
    app_.add_option(name, values, help)
        ->type_name(kind)
        ->allow_extra_args(false)
        ->delimiter(is_list ? ',' : '\0');
    return *this;
  }

  Flags& flag(const std::string& name, bool& value, const std::string& help) {
    app_.add_flag(name, value, help);
    return *this;
  }

  /// Read as every other number is, so 1e4 is a count too.
  template <typename Number, typename Target>
  Flags& number(const std::string& name, Target& target, double least, double most, const std::string& help) {
    const auto read = [&target, name, least, most](const std::string& text) {
      const double value = finite_number(text, {name}, "value");
      if (value < least || value > most || (std::is_integral_v<Number> && value != std::floor(value))) {
        refuse({name}, "expected {} from {} to {}, found {}",
               std::is_integral_v<Number> ? "a whole number" : "a number", shortest(least), shortest(most),
               text);
      }
      target = static_cast<Number>(value);
    };
    app_.add_option_function<std::string>(name, read, help)
        ->type_name(std::is_integral_v<Number> ? "N" : "X");
    return *this;
  }

  Flags& format(const std::vector<std::string>& more = {}) {
    std::vector<std::string> formats{"table", "csv", "json"};
    formats.insert(formats.end(), more.begin(), more.end());
    return choice("--format", arguments_.format, formats, "How to print the results");
  }

  Flags& out(const std::string& kind, const std::string& help, bool required = true) {
    return text("--out", arguments_.out, kind, help, required);
  }
  Flags& tolerance(const std::string& help) { return text("--tol", arguments_.tolerances, "X", help); }
  Flags& times(const std::string& help = "Times, as 1,10,100 or start:step:end") {
    return text("--time", arguments_.model.times, "TIMES", help);
  }
  Flags& seed() {
    return number<std::uint64_t>("--seed", arguments_.seed, 0, 0x1p53,
                                 "The same seed gives the same result (1)");
  }

  Flags& text_reading() {
    ReadOptions& reading = arguments_.model.reading;
    return choice("--decimal", reading.decimal, {"point", "comma"},
                  "The decimal mark of a CSV file, where that is ambiguous")
        .text("--encoding", reading.encoding, "NAME",
              "The code page of a file that is not Unicode (Windows-1252)");
  }

  Flags& model(int fewest = 1, int most = 1) {
    ModelOptions& model = arguments_.model;
    return inputs("MODEL", "A catalogue name, a case file or a model file", fewest, most)
        .texts("--const", model.constants, "a=1,b=2", "Values for the model's constants")
        .text("--initial", model.initial, "START",
              "A state, a condition, a distribution such as up:0.9,down:0.1, or a file")
        .choice("--matrix", model.reading.matrix, matrix_kinds(),
                "What a matrix file holds, where that is ambiguous")
        .text_reading();
  }

  Flags& properties() {
    return texts("--property", arguments_.model.properties, "P",
                 "A PRISM property, or the name of one of the case's measures")
        .text("--properties", arguments_.model.property_file, "FILE", "A PRISM property file");
  }

  Flags& solver_file() {
    return text("--solver-file", arguments_.solvers.file, "FILE", "A TOML file of named external solvers");
  }

  Flags& solvers(const std::string& help) {
    SolverOptions& solvers = arguments_.solvers;
    return texts("--solver", solvers.names, "NAME", help, true)
        .texts("--solver-command", solvers.commands, "CMD",
               "An external solver; split into words and started without a shell")
        .solver_file()
        .number<double>("--timeout", solvers.timeout, 1e-3, 1e9,
                        "Seconds allowed to a solver in a process of its own (300)")
        .number<double>("--memory", solvers.memory_megabytes, 1, 1e9, "Megabytes allowed to it (8192)");
  }

  Flags& budget() {
    return number<double>("--budget", arguments_.budget, 1, 1e18,
                          "Work allowed to a solve, in units of about a nanosecond");
  }

  Flags& reference_limit() {
    return number<double>("--reference-seconds", arguments_.reference_seconds, 0, 1e9,
                          "The most estimated work that a reference may take");
  }

  Flags& goal() {
    return tolerance("The error allowed, relative to each number printed (1e-9)")
        .flag("--absolute", arguments_.absolute, "The tolerance bounds the sum of the states' errors instead")
        .flag("--states", arguments_.states, "Give each state's probability");
  }

  CLI::App& app() { return app_; }

 private:
  CLI::App& app_;
  Arguments& arguments_;
};

constexpr int many = CLI::detail::expected_max_vector_size;

class Grammar {
 public:
  explicit Grammar(Arguments& arguments) : given_(arguments) {
    app_.set_version_flag("--version", "stiffbench " + product_version());
    app_.require_subcommand(1);
    app_.footer(
        "Examples:\n  stiffbench run --suite quick\n  stiffbench solve s22 --time 500\n  stiffbench COMMAND "
        "--help\n\n"
        "Exit status: 0 done; 1 a check failed; 2 bad usage or input; 3 out of resources or an internal "
        "fault.");
    add_campaigns();
    add_solving();
    add_qualifying();
    add_bundles();
  }

  Command parse(std::vector<std::string> words) {
    std::vector<std::string> names;
    for (const CLI::App* known : app_.get_subcommands(nullptr)) names.push_back(known->get_name());
    if (!words.empty() && !words[0].starts_with('-') && !contains(names, words[0])) {
      refuse({}, "there is no command {}{}", in_quotes(words[0]), suggestion(words[0], names));
    }
    std::reverse(words.begin(), words.end());
    try {
      app_.parse(words);
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() != 0) refuse({}, "{}; --help shows the usage", error.what());
      app_.exit(error);
      return nullptr;
    }
    return chosen_;
  }

 private:
  Flags command(CLI::App& parent, const std::string& name, Command action, const std::string& summary,
                const std::vector<std::string>& examples) {
    CLI::App* app = parent.add_subcommand(name, summary);
    app->footer("Examples:\n  stiffbench " + join(examples, "\n  stiffbench "));
    app->callback([this, action] { chosen_ = action; });
    return {*app, given_};
  }

  void add_campaigns() {
    RunOptions& run = given_.run;
    command(app_, "run", campaign_command, "Score solvers against certified references",
            {"run --suite quick --out out", "run s22 mm1k --solver radau,squaring --tol 1e-6,1e-9",
             "run --resume --out out"})
        .model(0, many)
        .times()
        .properties()
        .text("--suite", run.suite, "NAME",
              "quick, full, held-out, large, studies or bundles; quick when there is no MODEL")
        .solvers("Solvers, with commas; every built-in one when none is given")
        .tolerance("Tolerances, with commas")
        .out("DIR", "Where results.json and report.html go (out)", false)
        .budget()
        .reference_limit()
        .number<int>("--repetitions", run.repetitions, 0, 1000,
                     "Timed repetitions of each run; 0 for no timing")
        .number<std::size_t>("--jobs", run.jobs, 1, 1024,
                             "Runs scored at once; timing is always one at a time (1)")
        .text("--shard", run.shard, "i/n", "Do only part i of n, counted from 1")
        .flag("--resume", run.resume, "Finish an interrupted campaign in DIR")
        .format()
        .app()
        .add_option_function<std::string>(
            "--cache", [&run](const std::string& folder) { run.cache = folder; },
            "The folder of cached references; '' for none")
        ->type_name("DIR");
    command(app_, "report", report_command, "Make the page, tables and figures from a results file",
            {"report out --out paper", "report out --class high --tol 1e-9 --out paper"})
        .inputs("RESULTS", "A results file or its folder", 1, 1)
        .out("DIR", "Where report.html, tables/ and figures/ go")
        .texts("--case", given_.filter.cases, "NAME", "Only these cases", true)
        .texts("--solver", given_.filter.solvers, "NAME", "Only these solvers", true)
        .tolerance("Only these tolerances")
        .app()
        .add_option("--class", given_.filter.classes, "Only these stiffness classes")
        ->allow_extra_args(false)
        ->delimiter(',')
        ->check(CLI::IsMember({"low", "moderate", "high"}));
    command(app_, "compare", compare_command, "Give a verdict on each run of two results",
            {"compare baseline.json out", "compare old new --accept known.toml --junit junit.xml"})
        .inputs("RESULTS", "OLD and NEW: each a results file or its folder", 2, 2)
        .text("--accept", given_.accept, "FILE", "A TOML file of accepted failures, each with its reason")
        .flag("--gate-time", given_.gate_time, "A clear slowdown on the same machine counts as worse")
        .text("--markdown", given_.markdown, "FILE", "Also write the verdicts as Markdown")
        .text("--junit", given_.junit, "FILE", "Also write them as JUnit XML")
        .format({"markdown", "junit"});
    command(app_, "merge", merge_command, "Join the shards of one campaign",
            {"merge shard-1 shard-2 --out out"})
        .inputs("RESULTS", "Each shard's results file or folder", 1, many)
        .out("DIR", "Where the joined results go")
        .format();
    command(app_, "baseline", baseline_command, "Cut results down to what compare needs",
            {"baseline out --out baseline.json"})
        .inputs("RESULTS", "A results file or its folder", 1, 1)
        .out("FILE", "The file to write");
    command(app_, "history", history_command, "Draw digits and time over a folder of nightly results",
            {"history nights"})
        .inputs("DIR", "A folder with one results folder for each night", 1, 1)
        .out("FILE", "The page to write (DIR/history.html)", false);
  }

  void add_solving() {
    command(app_, "solve", solve_command, "Solve a model, and state the error",
            {"solve s22 --time 500", "solve model.sm --const N=2 --property 'P=? [ F<=100 \"down\" ]'",
             "solve chain.tra --time 0:10:100 --states --tol 1e-12 --certify"})
        .model()
        .times()
        .properties()
        .goal()
        .flag("--sojourn", given_.sojourn, "Give the expected time in each state")
        .flag("--certify", given_.certify, "Check the answer against the certified reference")
        .solvers("The solver, perhaps with options as in aggregation:threshold=0.1 (auto)")
        .budget()
        .format();
    command(app_, "reference", reference_command, "Compute the certified solution",
            {"reference s22 --time 500", "reference chain.tra --time 1,1e9 --digits 50 --format json"})
        .model()
        .times()
        .properties()
        .number<int>("--digits", given_.digits, 1, 1000,
                     "Significant digits of every value above 1e-300 (30)")
        .choice("--route", given_.route, {"cheapest", "series", "squaring", "product"}, "How to compute it")
        .flag("--sojourn", given_.sojourn, "Give sojourn times even where they cost far more than the rest")
        .reference_limit()
        .format();
    command(app_, "classify", classify_command,
            "Give a chain's attributes, and what each selection rule picks",
            {"classify mm1k", "classify chain.tra --time 1e5 --format json"})
        .model()
        .times()
        .goal()
        .format();
    command(app_, "export", export_command, "Write a model as PRISM explicit files, DRN or MatrixMarket",
            {"export s22 --out s22.tra", "export model.sm --const N=2 --out model.drn"})
        .model()
        .out("FILE", "Its extension, .tra, .drn or .mtx, chooses the format");
    command(app_, "list", list_command, "List the catalogue or the solvers",
            {"list cases", "list solvers --format json"})
        .solver_file()
        .format()
        .app()
        .add_option("WHAT", given_.inputs)
        ->expected(1)
        ->required()
        ->check(CLI::IsMember({"cases", "solvers"}));
  }

  void add_qualifying() {
    command(app_, "fuzz", fuzz_command, "Search for a wrong answer, and shrink it",
            {"fuzz --solver uniformization-ssd --out findings",
             "fuzz --solver-command './solver --fast' --count 1000 --qt 1:1e6 --out findings"})
        .solvers("The solver to test")
        .seed()
        .number<std::uint64_t>("--count", given_.count, 1, 1e12, "Chains to try (300)")
        .tolerance("What the solver is asked for (1e-9)")
        .number<double>("--factor", given_.factor, 1, 1e30,
                        "An answer is wrong beyond this many tolerances (100)")
        .choice("--norm", given_.norm, {"absolute", "summed", "relative"},
                "The norm to judge in; the solver's own when not given")
        .text("--size", given_.size_range, "LOW:HIGH", "States (2:16)")
        .text("--rates", given_.rate_range, "LOW:HIGH", "Rates (1e-9:1e6)")
        .text("--qt", given_.qt_range, "LOW:HIGH", "The largest exit rate times the time (1e-2:1e15)")
        .out("DIR", "Where the findings go")
        .format();
    command(app_, "qualify", qualify_command, "Test a solver against a profile, and write the evidence",
            {"qualify --solver squaring --out evidence",
             "qualify mine.toml --solver-command ./solver --profile safety --out evidence"})
        .model(0, many)
        .times()
        .solvers("The solver to test")
        .text("--profile", given_.profile, "NAME|FILE", "availability, safety, or a TOML file (availability)")
        .out("DIR", "A new or empty folder for the package")
        .format();
    command(app_, "verify", verify_command, "Check an evidence package", {"verify evidence"})
        .inputs("DIR", "The package", 1, 1)
        .format();
  }

  void add_bundles() {
    CLI::App& bundle = *app_.add_subcommand("bundle", "A measure as a function of time and parameters");
    bundle.require_subcommand(1);
    const std::string build =
        "bundle build coverage --vary lambda=1e-6:1e-5 --vary cf=0.9:0.99 --time 0:87600 --property "
        "reliability --out r.bundle";
    bundle.footer("Examples:\n  stiffbench " + build + "\n  stiffbench bundle COMMAND --help");
    command(bundle, "build", bundle_build_command, "Build a bundle, and measure its error", {build})
        .model()
        .times("The times, as 0:END")
        .properties()
        .tolerance("The error allowed, relative to the measure's largest value (1e-8)")
        .flag("--pointwise", given_.pointwise, "The tolerance is relative to each value instead")
        .choice("--method", given_.method, {"aca", "tensor-train"},
                "The tensor train from four parameters up, when not given")
        .number<std::size_t>("--check-points", given_.check_points, 1, 1e7,
                             "Fresh points at which the error is measured (about 1,500)")
        .seed()
        .out("FILE", "The bundle to write")
        .format()
        .app()
        .add_option("--vary", given_.vary, "A constant and its range; one or more")
        ->type_name("name=low:high")
        ->delimiter(',')
        ->required();
    command(bundle, "eval", bundle_eval_command, "Give the value and the gradient",
            {"bundle eval r.bundle --at T=8760,lambda=5e-6,cf=0.95",
             "bundle eval r.bundle --points points.csv --format csv"})
        .inputs("FILE", "The bundle", 1, 1)
        .text("--at", given_.at, "T=1,name=2", "One point")
        .text("--points", given_.points_file, "FILE", "A CSV file with a column for T and for each parameter")
        .text_reading()
        .format();
    command(bundle, "analyse", bundle_analyse_command, "Give Sobol indices, the mean, quantiles and extremes",
            {"bundle analyse r.bundle --out r.html",
             "bundle analyse r.bundle --time 8760 --distribution log-uniform"})
        .inputs("FILE", "The bundle", 1, 1)
        .times("The time to look at (the last)")
        .choice("--distribution", given_.distribution, {"uniform", "log-uniform"}, "Of every parameter")
        .out("FILE", "Also write a page with curves, a heat map and the sensitivities", false)
        .format()
        .app()
        .alias("analyze")
        ->add_option("--quantiles", given_.quantiles, "Levels, with commas (0.05,0.5,0.95)")
        ->allow_extra_args(false)
        ->delimiter(',');
  }

  Arguments& given_;
  CLI::App app_{"Tells which solver to trust on a stiff Markov chain.", "stiffbench"};
  Command chosen_ = nullptr;
};

}  // namespace

Command parse_command_line(const std::vector<std::string>& words, Arguments& arguments) {
  return Grammar(arguments).parse(words);
}

}  // namespace stiffbench::core
