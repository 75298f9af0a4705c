"""Sizes beyond which input is refused. docs/formats.md states them for users."""

MAX_TASKS = 100_000
MAX_RESOURCES = 1_000
MAX_PERIODS = 10_000_000
MAX_AMOUNT = 10**15
MAX_RESOURCE_PERIODS = 400_000_000  # a decoder keeps one cell for each resource in each period
MAX_STRETCHES = 50_000_000  # of working time, in all the calendars that tasks have together with their resources
MAX_FILE_BYTES = 64 * 2**20
MAX_VALUES = 6_000_000
MAX_ALIASED_VALUES = 3_000_000
MAX_NESTING = 40
MAX_TEAM_SIZES = 200  # for one task
MAX_SETTINGS = 500
