"""Text that a spreadsheet would run. Output puts an apostrophe before it, and an import can take that off."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def looks_like_formula(text: str) -> bool:
    # Text that is already guarded counts too, so that taking one apostrophe off always restores the original.
    return text.lstrip("' ").startswith(_FORMULA_STARTS)
