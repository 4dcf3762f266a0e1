"""Warns where a plan mixes the user's files with our samples, since it then looks like theirs and is not."""

from __future__ import annotations

from engine.core.text import listing
from ui.state.drafts import EDITED
from ui.state.request import Request
from ui.state.samples import SAMPLES, Sample
from ui.state.workspace import Entry

PRICE_KINDS = ("offers", "resources", "prices")
EC2_2026 = "AWS list prices for us-east-1, of February to June 2026"
PRICE_ORIGINS = {  # by the sample's file; other samples' prices are made up
    "ec2_us_east_1_2026.csv": EC2_2026,
    "synthetic_batch_resources.csv": "AWS list prices for us-east-1 of February 2026, with made-up quotas",
    "synthetic_facility_machines.csv": "AWS list prices for us-east-1 of February 2026, with made-up quotas",
    "paper_table_1.csv": "a paper's AWS and Google prices of May 2022",
    "paper_batch_resources.csv": "a paper's AWS prices of about 2010",
}
NOUNS = {
    "offers": "prices",
    "resources": "machines and prices",
    "prices": "spot prices",
    "usage": "bill",
    "held": "commitments",
    "spot-demand": "deliveries",
    "traces": "CPU traces",
}
PAIRED = {"traces": "cluster", "cluster": "traces"}  # the packing page says more about these, and offers a way out


def sample_warnings(request: Request) -> list[str]:
    """One warning for each sample that is used beside a file of the user's."""
    own = [entry.kind for entry in request.entries.values() if not entry.sample and not entry.for_sample]
    warnings = []
    for slot in request.planner.slots:
        entry = request.entries.get(slot.name)
        theirs = [_noun(kind) for kind in own if kind not in (slot.kind, PAIRED.get(slot.kind))]
        if entry is None or not theirs:
            continue
        opening = f"This plan uses your {listing(theirs)} with"
        if entry.sample:
            ours = f"our sample {_noun(slot.kind)} ({_origin(slot.kind, entry.sample)})"
            warnings.append(f"{opening} {ours}. Before you act on it, upload your own under “{slot.label}”.")
        elif sample := _edited_price_sample(entry):
            ours = f"an edited copy of our sample {_noun(slot.kind)} ({_origin(slot.kind, sample)})"
            warnings.append(f"{opening} {ours}. Before you act on it, check the prices that you did not change.")
    return warnings


def _noun(kind: str) -> str:
    return NOUNS.get(kind, kind)


def _origin(kind: str, sample: Sample) -> str:
    if kind in PRICE_KINDS:
        return PRICE_ORIGINS.get(sample.file, "made up, and of no real date")
    return "an example, not a record of yours"


def _edited_price_sample(entry: Entry) -> Sample | None:
    if entry.kind not in PRICE_KINDS:
        return None
    return next((sample for sample in SAMPLES[entry.kind] if entry.label == EDITED + sample.label), None)
