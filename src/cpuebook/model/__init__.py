"""The statistics: functions on arrays, with no input, output or plots."""
