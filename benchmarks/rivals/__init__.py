"""HiGHS, SCIP and CP-SAT on the papers' plain models, beside our own methods at equal time."""
