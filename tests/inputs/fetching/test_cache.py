from datetime import date, timedelta

import pytest

from engine.inputs import fetching
from engine.inputs.fetching.addresses import FetchError
from tests.inputs.fetching.builders import (
    EC2_FILE,
    PLAN_FILE,
    RETAIL,
    aws_pool,
    azure_pool,
    fetch,
    items,
    rows,
    status,
)

DAY = date(2026, 11, 5)


@pytest.fixture(autouse=True)
def _fixed_day(monkeypatch):
    monkeypatch.setattr(fetching, "today", lambda: DAY)


def test_a_second_try_goes_on_from_the_file_that_failed(prices):
    prices.faults[PLAN_FILE] = [status(403)]
    with pytest.raises(FetchError):
        fetch(aws_pool())
    fetch(aws_pool())
    assert prices.requests.count(EC2_FILE) == 1


@pytest.mark.parametrize(
    ("days_on", "refresh", "shown"), [(6, False, "11-05"), (7, False, "11-12"), (1, True, "11-06")]
)
def test_the_cache_serves_for_a_week_under_its_own_date(prices, monkeypatch, days_on, refresh, shown):
    fetch(azure_pool())
    monkeypatch.setattr(fetching, "today", lambda: DAY + timedelta(days_on))
    assert f"fetched on 2026-{shown}" in fetch(azure_pool(), refresh=refresh).notes[0]


def test_the_cache_never_serves_other_pools(prices):
    fetch(aws_pool())
    assert set(rows(fetch(aws_pool("c5.large")).sources[0])["Instance Type"]) == {"c5.large"}


def test_an_old_copy_stands_in_openly_when_the_provider_fails(prices, monkeypatch):
    fetch(azure_pool())
    monkeypatch.setattr(fetching, "today", lambda: DAY + timedelta(40))
    prices.faults[RETAIL] = [status(503)] * 4
    assert "The copy of 2026-11-05 was used, and may be out of date" in fetch(azure_pool()).notes[1]


def test_a_cache_that_cannot_be_written_loses_no_rates(prices, tmp_path):
    (tmp_path / "rates").write_text("a file in the folder's place")
    assert len(items(fetch(azure_pool()))) == 3
