"""Tests of the harness's parts that run nothing: python3 -m unittest discover bench"""

import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from harness import chart, generated, programs, report, timing, units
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
        self.assertEqual(outcome(results, "1.75×"), ("2.00× (mean of 2)", Verdict.MET))
        self.assertEqual(outcome(results, "slower than neither"),
                         ("0.500× (worst of 2: outside/b)", Verdict.MISSED))

    def test_a_ceiling_is_on_time(self) -> None:
        for auto, verdict in (1.04, Verdict.MET), (1.06, Verdict.MISSED):
            results = [result("a", Group.REG, {names.THREADED: 1, names.AUTO: auto})]
            self.assertEqual(outcome(results, "1.05×")[1], verdict)

    def test_a_missing_rival_leaves_the_verdict_open(self) -> None:
        results = [result("a", Group.OUTSIDE, {names.THREADED: 1, names.HPBF_INTERPRETER: 5})]
        self.assertEqual(outcome(results, "1.75×")[1], Verdict.INCOMPLETE)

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
