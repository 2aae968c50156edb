"""Tests of the harness's parts that run nothing: python3 -m unittest discover bench"""

import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from harness import chart, generated, programs, report, timing, translate, units
from harness import results as names
from harness.programs import Group, Program
from harness.results import Findings, Measurement, Result
from harness.targets import Verdict, all_targets


def result(name: str, group: Group, seconds: dict[str, float]) -> Result:
    return Result(Program(name, group, "brainfuck", Path(name)),
                  {who: Measurement(time, 2_000_000) for who, time in seconds.items()})


def tape_result(name: str, threaded: float, tritium: float, hpbf: float) -> Result:
    return result(name, Group.OUTSIDE, {names.THREADED: threaded,
                                        names.TRITIUM_INTERPRETER: tritium,
                                        names.HPBF_INTERPRETER: hpbf})


def outcome(results: list[Result], goal: str) -> tuple[str, Verdict]:
    """That of the first target whose goal holds the words."""
    return next(target.outcome() for target in all_targets(Findings(results))
                if goal in target.goal)


class Targets(unittest.TestCase):
    def test_the_mean_is_against_the_faster_rival_on_each_program(self) -> None:
        results = [tape_result("a", 1, 8, 9), tape_result("b", 2, 3, 1)]
        self.assertEqual(outcome(results, "2.5×"), ("2.00× (mean of 2)", Verdict.MISSED))
        self.assertEqual(outcome(results, "1.4×"),
                         ("0.500× (worst of 2: outside/b)", Verdict.MISSED))

    def test_no_program_counts_for_more_than_ten(self) -> None:
        results = [tape_result("a", 1, 900, 900), tape_result("b", 10, 9, 9)]
        self.assertEqual(outcome(results, "2.5×"), ("3.00× (mean of 2)", Verdict.MET))

    def test_a_slower_program_has_a_ratio_below_one(self) -> None:
        for auto, verdict in (1.04, Verdict.MET), (1.06, Verdict.MISSED):
            results = [result("a", Group.REG, {names.THREADED: 1, names.AUTO: auto})]
            self.assertEqual(outcome(results, "0.952×")[1], verdict)

    def test_one_slow_program_misses_the_floor_but_not_the_mean(self) -> None:
        results = [result("a", Group.REG, {names.AUTO: 4, names.GCC: 1}),
                   result("b", Group.FACE, {names.AUTO: 1, names.GCC: 4})]
        self.assertEqual(outcome(results, "0.8×"), ("1.00× (mean of 2)", Verdict.MET))
        self.assertEqual(outcome(results, "0.4×"), ("0.250× (worst of 2: reg/a)", Verdict.MISSED))

    def test_long_has_a_target_of_its_own(self) -> None:
        results = [result(name, Group.TRANSLATED, {names.AUTO: seconds, names.ORIGINAL: 1})
                   for name, seconds in (("Counter.face", 2), ("Long.reg", 8))]
        self.assertEqual(outcome(results, "0.667×"),
                         ("0.500× (worst of 1: translated/Counter.face)", Verdict.MISSED))
        self.assertEqual(outcome(results, "0.1×")[1], Verdict.MET)

    def test_compiling_is_judged_by_the_byte(self) -> None:
        for long, verdict in (11.9, Verdict.MET), (12.1, Verdict.MISSED):
            results = [result("a", Group.COMPILE, {names.SHORT_SOURCE: 1, names.LONG_SOURCE: long})]
            self.assertEqual(outcome(results, "compiled in a second")[1], verdict)

    def test_a_missing_rival_leaves_the_verdict_open(self) -> None:
        results = [result("a", Group.OUTSIDE, {names.THREADED: 1, names.HPBF_INTERPRETER: 5})]
        self.assertEqual(outcome(results, "2.5×")[1], Verdict.INCOMPLETE)

    def test_nothing_is_met_without_figures(self) -> None:
        verdicts = {target.outcome()[1] for target in all_targets(Findings())}
        self.assertEqual(verdicts, {Verdict.NOT_MEASURED})


class Presentation(unittest.TestCase):
    def test_three_digits(self) -> None:
        self.assertEqual([units.three_digits(value) for value in (0.01234, 9.996, 1234.4)],
                         ["0.0123", "10.0", "1,234"])

    def test_a_failure_is_reported_and_has_no_figure(self) -> None:
        failed = result("b", Group.OUTSIDE, {names.THREADED: 1})
        failed.failures[names.HPBF_INTERPRETER] = "printed the wrong output"
        findings = Findings([tape_result("a", 1, 2, 3), failed])
        text = report.full_report(findings, {})
        self.assertIn("| b | 1.00 s | – | – |", text)
        self.assertIn("outside/b: hpbf --bc-int printed the wrong output.", text)
        self.assertFalse(findings.eso_failed)

    def test_the_chart_is_well_formed(self) -> None:
        svg = chart.speed_chart([tape_result("<a&b>", 1, 2, 3)], "caption")
        self.assertIn("<a&b>", list(ElementTree.fromstring(svg or "").itertext()))

    def test_there_is_no_chart_without_a_rival(self) -> None:
        self.assertIsNone(chart.speed_chart([result("a", Group.REG, {names.THREADED: 1})], ""))

    def test_a_wide_axis_keeps_its_tick_at_one(self) -> None:
        ticks = chart.Axis.spanning(0, [0.03, 900]).ticks()
        self.assertIn(1, ticks)
        self.assertLessEqual(len(ticks), chart.MOST_TICKS)


class Translation(unittest.TestCase):
    def test_reg_has_a_line_for_each_command(self) -> None:
        self.assertEqual(translate.to_reg("move ,[->+<] and print >.").splitlines()[1:],
                         [", :S", ";S ?(?", ";S :: - :S", "1$>", ";S :: + :S", "1$<", ";S )?",
                          "1$>", ";S ."])

    def test_face_reuses_only_the_labels_of_forward_jumps(self) -> None:
        self.assertEqual(translate.to_face("[[-]][>]").splitlines()[1:],
                         [".a :c", ".b :d", "-TT1", ":b ?Td", ":a ?Tc", ".a :e", "'T", ":a ?Te"])

    def test_face_runs_out_of_labels(self) -> None:
        most = len(translate.FACE_LABELS) - 1
        translate.to_face("[]" * most)
        with self.assertRaisesRegex(translate.TranslationError, "too many loops"):
            translate.to_face("[]" * (most + 1))

    def test_brackets_must_match(self) -> None:
        for translator in translate.to_reg, translate.to_face:
            for source in "[", "][":
                self.assertRaises(translate.TranslationError, translator, source)

    def test_a_translation_has_the_input_and_output_of_its_original(self) -> None:
        with tempfile.TemporaryDirectory() as outside, tempfile.TemporaryDirectory() as scratch:
            folder = Path(outside).resolve()
            for suffix, text in (".b", ",+."), (".in", "a"), (".out", "b"):
                (folder / f"Counter{suffix}").write_text(text)
            found = translate.translated_programs(folder, Path(scratch))
            self.assertEqual([program.label for program in found],
                             ["translated/Counter.reg", "translated/Counter.face"])
            for program in found:
                self.assertTrue(program.source.is_file())
                self.assertEqual(program.input, folder / "Counter.in")
                self.assertEqual(program.expected_digest, programs.digest(b"b"))
                self.assertEqual(program.original, programs.outside_program(folder, "Counter", 8))


class Planning(unittest.TestCase):
    def test_slow_commands_run_less(self) -> None:
        self.assertEqual([timing.rounds_for(seconds) for seconds in (0.001, 0.1, 1, 2, 20)],
                         [15, 5, 2, 1, 0])
        self.assertEqual([timing.batch_for(seconds) for seconds in (0.0001, 1)], [100, 1])

    def test_generated_sources_grow_in_proportion(self) -> None:
        for language in programs.HELLO_FILES:
            short, long = (len(generated.source_text(language, generated.SHORT_SIZE * factor))
                           for factor in (1, generated.GROWTH))
            self.assertAlmostEqual(long / short, generated.GROWTH, delta=0.05)

    def test_our_programs_have_their_outputs_and_twins(self) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            for program in programs.own_programs(Path(scratch)):
                with self.subTest(program.label):
                    self.assertTrue(program.expected_digest)
                    if program.group in (Group.FACE, Group.REG):
                        self.assertTrue(program.twin(".c") and program.twin(".lua"))
