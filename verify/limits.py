"""How large an input may be. Each limit is far above any paper we know, and is checked before the work it bounds."""

FILE_BYTES = 2_000_000
MODELS = 200
SCENARIOS = 1_000
CLAIMS = 5_000
STATES = 500
ENTRIES = 3_000
"""In one table or list of a model, a scenario or a claim."""
ID_CHARACTERS = 100

FORMULA_CHARACTERS = 20_000
NESTING = 100
"""Levels of brackets, signs and powers in one formula, also once its definitions are substituted."""
EXPANDED_SIZE = 100_000
"""Numbers, names and operations in one formula once its definitions are substituted."""
EXPONENT = 200
"""The power to which anything but a constant is raised, with powers of powers multiplied out."""
DIGITS = 1_000
"""Digits of a written number, and the decimal exponent of any constant."""
EXACT_DIGITS = 100_000
"""Digits that a constant power takes as an exact fraction."""
ALTERNATIVES = 256
"""Combinations of one scenario's values, where a paper gives several for a parameter."""
TOML_NESTING = 16
WORK = 1_000_000
"""Numbers, names and operations in a file, counted once for each variant and scenario that they are read under."""

PROBLEMS = 100
"""Problems reported for one file."""

SBML_BYTES = 10_000_000
XML_NESTING = 250
XML_OPERANDS = 1_000
"""Operands of one MathML operation."""
SBML_SIZE = 100_000
"""Numbers, names and operations in a model once its functions are written out."""
