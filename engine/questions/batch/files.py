"""The files of batch allocation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.batch.resources import Slot
from engine.core.errors import InputError
from engine.inputs.providers.catalog import Catalog
from engine.inputs.readers.batch import BatchResources
from engine.questions.batch.options import BatchOptions
from engine.questions.files import FileSlot, file_field
from engine.questions.selection.purchasing import OFFERS


def _uses_catalog(options: BatchOptions) -> bool:
    return options.use_catalog


def _uses_resources_file(options: BatchOptions) -> bool:
    return not options.use_catalog


@dataclass(frozen=True)
class BatchFiles:
    resources: BatchResources | None = file_field(
        FileSlot(
            "resources",
            "Machine types",
            "A row for each type, with its price, your quota and its sizes: resource,cost_per_hour,available,vcpus,...",
            required=False,
            only_if=_uses_resources_file,
        )
    )
    offers: Catalog | None = file_field(replace(OFFERS, only_if=_uses_catalog, implies={"use_catalog": True}))
    tasks: Sequence[Slot] = file_field(
        FileSlot(
            "tasks",
            "Tasks",
            "A row for each role (slot) in a task, with how many machines it needs and which will do: "
            "task,slot,count,accepts. Give names joined by |, or a rule such as memory_gb >= 64.",
        )
    )

    def given_resources(self) -> BatchResources:
        """The resources file or the catalog's offers. Exactly one must be given."""
        if self.resources is not None and self.offers is None:
            return self.resources
        if self.offers is not None and self.resources is None:
            return BatchResources.of_catalog(self.offers)
        raise InputError("The resources are unclear.", "Give either --resources or --offers.")
