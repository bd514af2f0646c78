"""The interactive prompt. Only this package imports prompt_toolkit, and only a terminal loads it."""
