"""The modem and the code of one curve: built in or the user's own, as a waveform or folded."""

from functools import partial
from typing import NamedTuple

import numpy as np

from chansim.core.errors import InputError, require_range, warn
from chansim.core.output import require_memory
from chansim.receivers.modems.coding import ConvolutionalCode, keeps_to_one_place
from chansim.receivers.modems.equalizer import EqualizedModem
from chansim.receivers.modems.ofdm import OfdmSettings
from chansim.receivers.modems.own_code import OwnCode
from chansim.receivers.modems.protocol import Code, Modem
from chansim.receivers.modems.pulses import SLOW_DOPPLER, folded_table, linear_pulse
from chansim.receivers.modems.receiving import AnyModem
from chansim.receivers.modems.settings import SINGLE_PULSE, ModemSettings, PulseSettings
from chansim.receivers.modems.slots import OpenChannel, SlotChannel
from chansim.studies.ber.survey import probe

_UNEQUAL_BITS = {"8psk": 3, "d8psk": 3, "16qam": 4}  # in a symbol, of which some are weaker than others
_LEAST_ROLLOFF = 0.2  # at which a pulse's tails beyond the filter's 24 taps are under -58 dB


class Own(NamedTuple):
    """What the user brought."""

    modem: Modem | None = None
    code: Code | None = None


class Modems(NamedTuple):
    waveform: AnyModem
    """As it is on the air."""
    simulated: AnyModem
    folded: OpenChannel | None = None
    """The channel of a simulated modem that sends symbols in place of the waveform."""


def build_modems(settings: ModemSettings, own: Own, doppler: float, delay: float) -> Modems:
    """`doppler` is the channel's largest, over the symbol rate, and `delay` its longest, in symbols."""
    if own.modem is not None and settings.kind == "own":
        return Modems(_checked(own.modem), own.modem)

    def build(flat: bool) -> AnyModem:
        if settings.equalizer != "none" and isinstance(settings, PulseSettings):
            return EqualizedModem(settings, linear_pulse(settings, doppler, flat), doppler, delay)
        return settings.build(doppler, flat)

    waveform = build(flat=delay == 0)
    if isinstance(settings, OfdmSettings) and (folded := settings.fold(doppler, delay)):
        return Modems(waveform, *folded)
    if isinstance(settings, PulseSettings) and settings.kind in SINGLE_PULSE and delay:
        short = (settings.rolloff or 1) >= _LEAST_ROLLOFF
        if short and doppler <= SLOW_DOPPLER and settings.samples_per_symbol is None:
            return Modems(waveform, build(flat=True), partial(SlotChannel, table=folded_table(settings)))
    return Modems(waveform, waveform)


def build_code(settings: ModemSettings, own: Own) -> Code | None:
    if settings.code == "none":
        return None
    if settings.code == "convolutional":
        built_in = ConvolutionalCode(settings.frame_bits or 1024, settings.interleaver_rows)
        _warn_of_weak_runs(built_in, getattr(settings, "constellation", settings.kind))
        return built_in
    if own.code is None:
        raise InputError('modem.code is "own", but no code was given. Use --code MODULE:NAME.')
    code = OwnCode(own.code, settings.interleaver_rows)
    if settings.frame_bits not in (None, code.frame_bits):
        raise InputError(
            f"modem.frame_bits is {settings.frame_bits}, but the code's is {code.frame_bits}. Remove the key."
        )
    return code


def _warn_of_weak_runs(code: ConvolutionalCode, constellation: str) -> None:
    bits = _UNEQUAL_BITS.get(constellation)
    if bits and keeps_to_one_place(code.coded_bits, code.rows, bits):
        better = next(
            rows for rows in range(code.rows, 0, -1) if not keeps_to_one_place(code.coded_bits, rows, bits)
        )
        warn(
            f"an interleaver of {code.rows} rows sends runs of neighbouring code bits as the weak bits of"
            f" {constellation}, which can raise the error rate several times. Unless your link does that,"
            f" set modem.interleaver_rows = {better}."
        )


def _checked(modem: object) -> Modem:
    """A user's modem, once it has kept the parts of the protocol that would otherwise move a curve."""
    if isinstance(modem, type) or not isinstance(modem, Modem):
        raise InputError(
            "the modem must be an object with bits_per_block, symbols_per_block, samples_per_symbol,"
            " guard_blocks, modulate and demodulate."
        )
    for name in ("bits_per_block", "symbols_per_block", "samples_per_symbol", "guard_blocks"):
        if not isinstance(getattr(modem, name), int):
            raise InputError(f"the modem's {name} is {getattr(modem, name)!r}, but must be an int.")
        require_range(f"the modem's {name}", getattr(modem, name), name != "guard_blocks", 1e6)
    block = modem.symbols_per_block * modem.samples_per_symbol
    blocks = max(2**18 // block, 4)
    require_memory("a few of the modem's blocks", 100 * blocks * block)
    waveform = probe(modem, blocks * block)
    if waveform.shape != (blocks * block,):
        raise InputError(
            f"the modem's modulate gave shape {waveform.shape} for {blocks} blocks, but must give"
            f" {blocks * block} samples: symbols_per_block × samples_per_symbol for each."
        )
    power = float(np.mean(np.abs(waveform) ** 2))
    if not 0.98 < power < 1.02:
        raise InputError(f"the modem's waveform has a mean power of {power:.4g}. Scale it to 1.")
    return modem
