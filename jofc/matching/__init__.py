"""`match` and `audit`: one cross-fitted scorer, two questions."""

from .auditing import Audit, audit
from .pairing import Matches, match

__all__ = ["Audit", "Matches", "audit", "match"]
