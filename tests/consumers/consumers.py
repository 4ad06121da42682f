"""Gives each output format to a tool that reads it. The script `run` beside this file starts it."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
FARREACH = str(Path(os.environ["FARREACH"]).resolve())
AWKWARD_NAME = "<b>é & 'co' \"\\l.c"
REACHABLE, UNKNOWN = 10, 5
# One target of verdicts.c stays unknown, so each run on it lasts this long. The rest need a second.
SHORT = ["--timeout", "5"]


class Consumers(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(HERE / "programs", self.folder, dirs_exist_ok=True)
        shutil.copy(self.folder / "verdicts.c", self.folder / AWKWARD_NAME)

    def command(self, *words: str, code: int = 0, stdin: str = "") -> tuple[str, str]:
        """Standard output and standard error of a command that must exit with `code`."""
        done = subprocess.run(
            words, cwd=self.folder, input=stdin, capture_output=True, text=True, timeout=300
        )
        self.assertEqual(done.returncode, code, f"{words}\n{done.stdout}\n{done.stderr}")
        return done.stdout, done.stderr

    def farreach(self, *words: str, code: int = 0) -> str:
        return self.command(FARREACH, *words, code=code)[0]

    def run_testcov(
        self, edges: str, model: str, command: str, code: int, program: str = "nondets.c"
    ) -> str:
        (self.folder / "goal.prp").write_text(f"COVER( init(main()), FQL(COVER EDGES({edges})) )\n")
        options = ["--property", "goal.prp", "--data-model", model, "--test-suite", "suite"]
        self.farreach(command, program, *options, code=code)
        shutil.make_archive(str(self.folder / "suite"), "zip", self.folder / "suite")
        width = "-32" if model == "ilp32" else "-64"
        options = ["--no-isolation", "--no-runexec", "--no-plots", width, "--goal", "goal.prp"]
        return "".join(self.command("testcov", *options, "--test-suite", "suite.zip", program))

    def test_testcov_finds_the_error_covered(self) -> None:
        result = self.run_testcov("@CALL(reach_error)", "ilp32", "check", REACHABLE)
        self.assertIn("Result: TRUE", result)

    def test_testcov_hands_numbers_to_standard_input(self) -> None:
        result = self.run_testcov("@CALL(reach_error)", "lp64", "check", REACHABLE, "scanned.c")
        self.assertIn("Result: TRUE", result)

    def test_testcov_finds_every_branch_covered(self) -> None:
        self.assertIn("Coverage: 100.0%", self.run_testcov("@DECISIONEDGE", "lp64", "cover", 0))

    def validate(self, form: str, schema: str) -> list[Any]:
        """Reports with each kind of verdict and of input, which must all pass the schema."""
        (self.folder / "words.c").write_text(
            "int getchar(void); void reach_error(void);\n"
            "int main(int n, char **w) { if (n > 1 && *w[1] == getchar()) reach_error(); }\n"
        )
        (self.folder / "call.prp").write_text("CHECK( init(main()), LTL(G ! call(reach_error())) )")
        runs = [
            (["check", AWKWARD_NAME, *SHORT], REACHABLE),
            (["check", "nondets.c", "--property", "call.prp"], REACHABLE),
            (["check", "nondets.c"], REACHABLE),
            (["check", "words.c"], REACHABLE),
            (["replay", "fuzzed.c", "--check", "bounds"], REACHABLE),
            (["check", "nondets.c", "--timeout", "0.000001"], UNKNOWN),
            (["cover", "verdicts.c", *SHORT], 0),
        ]
        reports = [self.farreach(*words, "--format", form, code=code) for words, code in runs]
        names = [f"report{number}.json" for number in range(len(reports))]
        for name, report in zip(names, reports, strict=True):
            (self.folder / name).write_text(report)
        # A pattern in the SARIF schema is valid only outside the Unicode mode of ECMAScript.
        options = ["--regex-variant", "nonunicode", "--schemafile", schema]
        self.command("check-jsonschema", *options, *names)
        return [json.loads(report) for report in reports]

    def test_sarif_passes_the_official_schema(self) -> None:
        results = self.validate("sarif", os.environ["SARIF_SCHEMA"])[0]["runs"][0]["results"]
        self.assertEqual([result["kind"] for result in results], ["fail", "open"])

    def test_json_passes_our_schema(self) -> None:
        schema = str(HERE.parents[1] / "schema/report.schema.json")
        self.command("check-jsonschema", "--check-metaschema", schema)
        report = self.validate("json", schema)[0]
        verdicts = [target["verdict"] for target in report["targets"]]
        self.assertEqual(verdicts, ["reachable", "unreachable", "unknown"])
        report["targets"][0]["undescribed"] = True
        self.command(
            "check-jsonschema", "--schemafile", schema, "-", stdin=json.dumps(report), code=1
        )

    def in_chromium(self, report: str, source: str | None = "verdicts.c") -> dict[str, Any]:
        (self.folder / "report.html").write_text(report)
        shutil.copy(HERE / "inspect.html", self.folder)
        page, _ = self.command(
            *["chromium", "--headless", "--disable-gpu", "--no-first-run"],
            # Chromium refuses to run its sandbox as root.
            *(["--no-sandbox"] if os.geteuid() == 0 else []),
            *["--disable-background-networking", "--disable-component-update"],
            *["--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files"],
            f"--user-data-dir={self.folder / 'profile'}",
            *["--dump-dom", (self.folder / "inspect.html").as_uri()],
        )
        found = re.findall(r'<pre id="facts">(.*?)</pre>', page, re.S)[0]
        facts: dict[str, Any] = json.loads(html.unescape(found))
        if source:
            self.assertEqual(facts["source"], (self.folder / source).read_text().splitlines())
        self.assertEqual((facts["active"], facts["loaded"], facts["overflows"]), (0, 0, False))
        return facts

    def test_chromium_shows_verdicts_and_summaries_beside_their_lines(self) -> None:
        options = [*SHORT, "--format", "html"]
        facts = self.in_chromium(self.farreach("check", AWKWARD_NAME, *options, code=REACHABLE))
        self.assertEqual(facts["title"], f"reachable: {AWKWARD_NAME}")
        cards = [["loop", 8], ["reachable", 10], ["loop", 11], ["unreachable", 12], ["unknown", 14]]
        self.assertEqual(facts["cards"], cards)
        self.assertEqual(facts["links"], ["10", "14", "10", "14", "12"])
        self.assertEqual(facts["folded"], ["loop", "loop"])

    def test_chromium_shows_a_librarys_finding_on_the_first_screen(self) -> None:
        harness = str(HERE.parent / "harnesses/c_tokens.c")
        options = ["--check", "bounds", "--only", "function:stb__clex_parse_string", "-DSPARE=0"]
        # The seed has a literal that fills the store, so no search has to win a race.
        (self.folder / "seeds").mkdir()
        (self.folder / "seeds/literal").write_text('"' + "a" * 64 + '" ')
        options += ["--seeds", "seeds"]
        report = self.farreach(
            "check", harness, *options, *SHORT, "--format", "html", code=REACHABLE
        )
        facts = self.in_chromium(report, source=None)
        for part in ["out-of-bounds write in stb__clex_parse_string", "called from", "data = "]:
            self.assertIn(part, facts["firstScreen"])
        self.assertIn("*out = 0", facts["marked"])
        self.assertIn("stb__clex_parse_string", facts["functions"])
        self.assertNotIn(None, facts["links"])

    def test_chromium_shows_coverage(self) -> None:
        report = self.farreach("cover", "verdicts.c", *SHORT, "--format", "html")
        facts = self.in_chromium(report)
        self.assertEqual(facts["covered"], [8, 9, 10, 11, 13])
        self.assertIn(["dead", 12], facts["cards"])

    def test_lcov_reads_the_tracefile(self) -> None:
        self.farreach("cover", "nondets.c", "--lcov", "coverage.info")
        options = ["--branch-coverage", "--output-directory", "pages", "coverage.info"]
        self.assertIn("(8 of 8 branches)", self.command("genhtml", *options)[0])

    def test_lcov_counts_a_function_that_is_never_called(self) -> None:
        with (self.folder / "nondets.c").open("a") as program:
            program.write("int unused(int x) {\n    return x ? 1 : 2;\n}\n")
        self.farreach("cover", "nondets.c", "--lcov", "coverage.info")
        options = ["--branch-coverage", "--output-directory", "pages", "coverage.info"]
        self.assertIn("(8 of 10 branches)", self.command("genhtml", *options)[0])

    def test_libfuzzer_replays_a_finding_under_addresssanitizer(self) -> None:
        self.farreach("check", "fuzzed.c", "--check", "bounds", "--corpus", "found", code=REACHABLE)
        self.command("clang", "-g", "-fsanitize=fuzzer,address", "fuzzed.c", "-o", "fuzzer")
        _, errors = self.command("./fuzzer", "-runs=0", "found", code=1)
        self.assertIn("stack-buffer-overflow", errors)

    def test_graphviz_keeps_source_text_as_text(self) -> None:
        svg, errors = self.command("dot", "-Tsvg", stdin=self.farreach("graph", "verdicts.c"))
        texts = [element.text or "" for element in ElementTree.fromstring(svg).iter()]
        self.assertEqual(errors, "")
        self.assertIn("loop at line 8", texts)
        self.assertTrue(any("fours != 15 && " in text and "l <b>" in text for text in texts), texts)

    def test_gcc_compiles_a_harness_without_a_warning(self) -> None:
        for program, options in [("nondets.c", []), ("fuzzed.c", ["--check", "bounds"])]:
            self.farreach("check", program, *options, "--harness", "replay.c", code=REACHABLE)
            self.command("gcc", "-O2", "-Wall", "-Wextra", "-Werror", "-c", "replay.c")

    def test_groff_sets_the_manual_page(self) -> None:
        page, errors = self.command("groff", "-man", "-Tutf8", "-ww", stdin=self.farreach("manual"))
        self.assertEqual(errors, "")
        self.assertIn("farreach check program.c", page)


if __name__ == "__main__":
    unittest.main()
