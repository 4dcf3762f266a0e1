"""The limits that a host can set in the environment. docs/hosting.md lists them."""

from __future__ import annotations

import os

WORKERS = max(1, int(os.getenv("CLOUDPLAN_WORKERS", "2")))
QUEUE = max(0, int(os.getenv("CLOUDPLAN_QUEUE", "20")))
LONGEST_SOLVE = max(10.0, float(os.getenv("CLOUDPLAN_MAX_SECONDS", "300")))
KEEP_MINUTES = max(0.0, float(os.getenv("CLOUDPLAN_KEEP_MINUTES", "15")))
KEEP_BYTES = 1e6 * max(0.0, float(os.getenv("CLOUDPLAN_KEEP_MB", "300")))
