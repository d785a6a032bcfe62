"""Sizes beyond which input is refused, and defaults that the command line needs before NumPy is imported."""

FORMAT = 1

FILE_BYTES = 20_000_000
EXPANDED_BYTES = 200_000_000
NESTING = 50
NODES = 5_000
FACTOR_CELLS = 10**8
CAUSES = 200  # of a noisy gate
ENTRIES = 2_000_000
ANSWERS = 200_000
OBSERVATIONS = 100_000
ROWS = 300_000
DRAWS = 10**7
ASSESSORS = 20
LOG_WORDS = 1_000  # different ones, in a column of phases
DOSSIER_BYTES = 200_000_000
DOSSIER_FILES = 1_000
PARTS = 20  # that one program builds on
PROGRAMS, CHANNELS, GROUPS, GATES = 6, 64, 200, 200  # of a system

DEFAULT_DRAWS = 100_000
DEFAULT_SEED = 1
DEFAULT_CONFIDENCE = 0.95
DEFAULT_TOP_GATE = "FunctionFailure"
ENGINES = ("pgmpy", "numpy")
METHODS = AUTO, EXACT, MONTE_CARLO = ("auto", "exact", "monte-carlo")
DEFAULT_METHOD = AUTO
DEFAULT_ENGINE = "pgmpy"
QUICK_ENGINE = "numpy"  # the default where a command solves many cases, or must answer at once
