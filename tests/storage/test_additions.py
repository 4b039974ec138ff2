"""What a later release adds to the study or to a plan leaves the work that is saved now as it is."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from lapcore.jobs import codec
from lapcore.modelling.plan.costs import COSTS, Cost
from lapcore.modelling.study.columns import Column
from lapcore.modelling.study.schema import TABLES
from lapcore.storage.archive import open_file
from lapcore.storage.what_if_saved import _contents, current_answers

SAMPLE = Path(__file__).with_name("samples") / "version-2-network.lapcore"


@pytest.fixture(autouse=True)
def _checked_once():
    """In place of the folder's cache: here each study must be read afresh, with the schema as it then is."""
    _contents.cache_clear()


@pytest.fixture(scope="module")
def now():
    return open_file(SAMPLE)


def assert_unchanged(later, now):
    assert later.study.fingerprint == now.study.fingerprint
    pair = later.pair()
    assert not pair.stale
    assert (pair.as_is.total_cost, pair.to_be.total_cost) == (
        now.pair().as_is.total_cost,
        now.pair().to_be.total_cost,
    )
    assert [answer.analysis for answer in current_answers(later, later.scenario)] == ["scenarios", "overrule"]


def test_new_columns_count_only_once_a_study_uses_them(now, monkeypatch):
    now.pair()
    added = (
        Column("rent", "number", ""),
        Column("floors", "number", "", default=1),
        Column("zone", "text", ""),
    )
    for name in ("sites", "customers", "sizes"):
        monkeypatch.setitem(TABLES, name, replace(TABLES[name], columns=(*TABLES[name].columns, *added)))
    later = open_file(SAMPLE)
    assert later.study.sites.floors.eq(1).all()
    assert_unchanged(later, now)
    assert later.study.replace(sizes=later.study.sizes.assign(floors=2)) != later.study


def test_a_new_features_table_is_empty_in_a_saved_plan_and_is_stored_with_a_new_one(now, monkeypatch):
    def rent(plan):
        rows = plan.decided("hired", "site", "period", "quantity")
        return rows.assign(product="", amount=rows.quantity)

    result = now.pair().to_be
    monkeypatch.setitem(COSTS, "hire", Cost("hire", "Hired space", "warehouses", rent))
    later = open_file(SAMPLE)
    assert later.pair().to_be.costs["hire"] == 0
    assert_unchanged(later, now)

    hired = pd.DataFrame({"site": ["Lyon"], "period": [2], "quantity": [7.5]})
    plan = replace(result.plan, decisions={**result.plan.decisions, "hired": hired})
    data = codec.encode_result(result.changed(plan=plan, status="feasible"))
    assert codec.decode_result(data, now.study, now.scenario).costs["hire"] == 7.5
