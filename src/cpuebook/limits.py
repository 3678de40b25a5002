"""Sizes past which input is refused. Each is far above real use."""

PARAMETER_FILE_BYTES = 2_000_000
YAML_ALIASES = 1_000
YAML_VALUES = 200_000
YAML_DEPTH = 30
FACTOR_LEVELS = 2_000
MODEL_COLUMNS = 6_000
