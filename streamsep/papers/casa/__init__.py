"""Computational auditory scene analysis: detect singing, track its pitch, and group what shares it."""

from streamsep.papers.casa.settings import Settings
from streamsep.papers.casa.stages import sung_stretches, vocals

__all__ = ["Settings", "sung_stretches", "vocals"]
