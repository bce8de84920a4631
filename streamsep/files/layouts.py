"""Speaker layouts. They go by FFmpeg's names, such as "5.1(side)", and channels are in WAV order."""

import av

# In the order of the bits of a WAV channel mask.
_SPEAKERS = (
    *("FL", "FR", "FC", "LFE", "BL", "BR", "FLC", "FRC", "BC"),
    *("SL", "SR", "TC", "TFL", "TFC", "TFR", "TBL", "TBC", "TBR"),
)


def layout_of_mask(mask: int, channels: int) -> str:
    """The layout that a WAV channel mask describes. A mask that does not fit leaves the speakers unnamed."""
    if channels <= 2:
        return "mono" if channels == 1 else "stereo"
    if mask.bit_count() != channels or mask >> len(_SPEAKERS):
        return f"{channels} channels"
    return av.AudioLayout(hex(mask)).name


def mask_of_layout(layout: str | av.AudioLayout) -> int:
    """The WAV channel mask of `layout`, or 0 if its speakers are unnamed."""
    return sum(1 << _SPEAKERS.index(name) for name in set(speakers_of_layout(layout) or ()))


def speakers_of_layout(layout: str | av.AudioLayout) -> list[str] | None:
    """The speaker of each channel, such as "FL", or None if they are unnamed."""
    names = [channel.name for channel in av.AudioLayout(layout).channels]
    return names if set(names) <= set(_SPEAKERS) else None
