"""Which column feeds which field, and which rows go to which tag or edge type."""
