"""Pictures of a run or a fit. Each function returns a Matplotlib figure, which shows as a notebook cell's last line."""

from .._released import forwarder, moved_names
from .fields import film, history, profiles, residuals
from .intervals import constants
from .laws import draws, reconstructions

__all__ = ["constants", "draws", "film", "history", "profiles", "reconstructions", "residuals"]
__all__ += moved_names(__name__)
__getattr__ = forwarder(__name__)
