"""Computational auditory scene analysis: detect singing, track its pitch, and group what shares it."""

from streamsep.offline.casa.settings import Settings
from streamsep.offline.casa.stages import sung_stretches, vocals

__all__ = ["Settings", "sung_stretches", "vocals"]
