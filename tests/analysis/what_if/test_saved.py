"""What-ifs in a saved study: in the background, across a restart, and once they are out of date."""

import json
from pathlib import Path

import pandas as pd
import pytest

from lapcore import compare, solve
from lapcore.jobs.settings import Limits
from lapcore.modelling.study.scenario import Scenario
from lapcore.problems import InputError
from lapcore.storage import runs, what_if_live
from lapcore.storage.archive import import_file
from lapcore.storage.store import Store
from lapcore.storage.what_if_saved import (
    VERSION,
    Record,
    WhatIfQuestion,
    current_answers,
    open_question,
    save_record,
    saved_record,
    set_open_question,
)
from lapcore.storage.workspace import Workspace
from lapcore.views.exhibits.what_if import exhibits
from lapcore.views.reports.contents import Report
from tests.analysis.what_if.cases import SOUTH, ask, two_depots, two_plants
from tests.analysis.what_if.test_places import iberia
from tests.storage.support import ENDLESS, PATIENCE, hard_study, has_plan, until
from tests.views.opened import all_text

VERSION_1 = Path(__file__).with_name("answer_version1.json")
VERSION_2 = Path(__file__).with_name("answer_version2.json")
VERSION_3 = Path(__file__).with_name("answer_version3.json")
OPTIONS = {"freight": [2]}


@pytest.fixture
def workspace():
    return Workspace.create(Store.default(), two_depots())


def answered(workspace, analysis="sensitivity", options=OPTIONS):
    question = WhatIfQuestion.of(workspace, analysis, options)
    answer = ask(workspace.study, analysis, question.base, **question.arguments)
    save_record(workspace, Record.of(workspace.study, question, answer))
    return answer


def test_a_saved_answer_on_new_sites_brings_its_map_into_the_reports():
    workspace = Workspace.create(Store.default(), iberia())
    answer = answered(workspace, "new-sites", {"count": 2})
    for result in answer.results.values():
        workspace.keep(result)
    (saved,) = current_answers(workspace, Scenario())
    base = answer.results["Base"]
    report = Report(compare(solve(base.study, Scenario(as_is=True)), base), exhibits(saved))

    (map_set,) = [map_set for map_sets in report.maps_after.values() for map_set in map_sets]
    assert map_set.finding == "Madrid RDC would deliver 20.5 t, 40.6% of all demand."
    assert [(each.sites.kind == "new").sum() for each in map_set.drawings.values()] == [0, 1]
    assert all(map_set.finding.removesuffix(".") in all_text(report, ending) for ending in (".pptx", ".html"))


def test_an_answer_travels_whole_in_a_download_and_a_copy(workspace):
    answer = answered(workspace)
    colleagues = import_file(Store.temporary(), workspace.export())
    copied = Workspace.open(workspace.store, workspace.copy())

    for other in (colleagues, copied):
        (found,) = current_answers(other, Scenario())
        assert str(found) == str(answer)
        for name, rows in answer.series.items():
            pd.testing.assert_frame_equal(found.series[name], rows)


def test_an_answer_of_version_1_still_opens(workspace):
    workspace.set_document("what-if/sensitivity", json.loads(VERSION_1.read_text(encoding="utf-8")))
    record = saved_record(workspace, "sensitivity")
    (main,) = exhibits(record.answer)

    assert main.finding == "The best network changes in 1 of 1 run, first at freight +13%."
    assert main.chart.series[0].values == pytest.approx([81])
    assert record.answer.tables[1].rows["What happens"].tolist() == [f"The best network opens {SOUTH}"]
    assert record.runs["Freight +100%"].freight_factor == 2


def test_an_answer_of_version_2_still_opens_and_is_up_to_date():
    workspace = Workspace.create(Store.default(), two_plants())
    workspace.set_document("what-if/regret", json.loads(VERSION_2.read_text(encoding="utf-8")))
    (answer,) = current_answers(workspace, Scenario())
    main, _ = exhibits(answer)

    assert main.finding == "Network B is the safest: its worst regret is EUR 20 a year."
    assert main.chart.series[0].values == pytest.approx([20, 60, 173])
    held = saved_record(workspace, "regret").runs["Network A, Fixed costs +200%"]
    assert (held.model, held.force_shut, held.force_sizes) == ("network", ("West",), {"Depot": "Large"})


def test_an_answer_of_version_3_still_opens_with_its_targets_and_carbon(workspace):
    workspace.set_document("what-if/scenarios", json.loads(VERSION_3.read_text(encoding="utf-8")))
    record = saved_record(workspace, "scenarios")
    near, free = record.runs["Near in Iberia"], record.runs["No rules"]

    assert record.question.base.service_level == 0.95
    assert (list(map(str, near.targets)), near.co2_price) == (["90% of demand in Iberia within 450 km"], 0.2)
    assert (free.targets, free.co2_cap, free.service_level) == ((), "none", "none")


def test_a_newer_answer_is_refused_and_a_damaged_one_counts_as_none(workspace):
    workspace.set_document("what-if/regret", {"version": VERSION + 1})
    with pytest.raises(InputError, match="newer version"):
        saved_record(workspace, "regret")
    workspace.set_document("what-if/regret", {"version": 1, "finding": []})
    assert saved_record(workspace, "regret") is None


def test_an_answer_is_out_of_date_while_what_it_rests_on_differs(workspace):
    workspace.save_scenario(Scenario(name="Dear", freight_factor=2))
    sensitivity, regret = (WhatIfQuestion.of(workspace, name, OPTIONS) for name in ("sensitivity", "regret"))
    around = WhatIfQuestion.of(workspace, "overrule", {}, "Dear")

    def changes():
        return [question.outdated_by(workspace) for question in (sensitivity, regret, around)]

    workspace.delete_scenario("Dear")
    assert changes() == ["", "the scenarios have changed", "the scenario 'Dear' has changed"]
    workspace.set_scenario(Scenario(sourcing="split"))
    assert changes()[0] == "the main scenario has changed"
    workspace.set_scenario(Scenario())
    assert changes()[0] == ""
    workspace.save_study(two_depots(capacity="capacity; 40"))
    assert set(changes()) == {"the study's data has changed"}


def test_a_report_gets_only_answers_that_are_current_and_about_its_scenario(workspace):
    answered(workspace)
    (answer,) = current_answers(workspace, Scenario(name="One of its runs", freight_factor=2))
    assert answer.caveats[0].startswith("The base here is the main scenario")
    assert not current_answers(workspace, Scenario(sourcing="split"))
    workspace.save_study(two_depots(capacity="capacity; 40"))
    assert not current_answers(workspace, Scenario())


def test_every_stage_is_solved_with_nobody_watching_and_a_later_server_collects_the_answer(workspace):
    inquiry = what_if_live.ask(workspace, WhatIfQuestion.of(workspace, "overrule", {}), Limits())
    assert inquiry.ended.wait(PATIENCE)
    assert (inquiry.stage, inquiry.done, inquiry.total) == (2, 3, 3)

    later = import_file(Store.temporary(), workspace.export())
    assert saved_record(later, "overrule") is None
    assert what_if_live.unanswered(later, "overrule") is None
    assert saved_record(later, "overrule").answer.finding == f"Keeping {SOUTH} open costs EUR 11 a year."
    assert open_question(later, "overrule") is None


def test_a_question_that_a_dead_server_left_unsolved_keeps_the_earlier_answer(workspace):
    earlier = answered(workspace)
    set_open_question(workspace, "sensitivity", WhatIfQuestion.of(workspace, "sensitivity", {"freight": [3]}))

    inquiry = what_if_live.unanswered(workspace, "sensitivity")
    assert (inquiry.running, inquiry.record, inquiry.problems) == (False, None, ())
    assert saved_record(workspace, "sensitivity").answer.finding == earlier.finding


def test_a_stopped_analysis_gives_no_answer_and_starts_nothing_more():
    workspace = Workspace.create(Store.default(), hard_study(), ENDLESS)
    inquiry = what_if_live.ask(workspace, WhatIfQuestion.of(workspace, "overrule", {}), Limits())
    until(lambda: runs.progress(workspace))
    runs.stop(workspace)  # as the Stop button of another page does

    assert inquiry.ended.wait(PATIENCE)
    assert (inquiry.stage, inquiry.record, inquiry.problems) == (1, None, ())


def test_a_slow_run_that_is_cut_short_counts_with_its_plan_and_its_gap():
    workspace = Workspace.create(Store.default(), hard_study(), ENDLESS)
    inquiry = what_if_live.ask(workspace, WhatIfQuestion.of(workspace, "baseline", {}), Limits())

    def cut_those_with_a_plan():
        what_if_live.cut_short(workspace, {r.fingerprint for r in runs.progress(workspace) if has_plan(r)})
        return inquiry.ended.is_set()

    until(cut_those_with_a_plan)
    assert any(caveat.startswith("TO-BE: the solve ended early") for caveat in inquiry.record.answer.caveats)
