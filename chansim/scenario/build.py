"""From a scenario, a seed and a run number to links, channels and losses."""

import math
from dataclasses import fields, replace
from functools import cache, partial
from typing import TypeVar

from chansim.channels.complete import CompleteChannel
from chansim.channels.diversity import PairPhase
from chansim.channels.level import level_of
from chansim.channels.model import Channel
from chansim.channels.reflectors.channel import WithReflectors
from chansim.channels.reflectors.layout import Surroundings
from chansim.core.arrays import FloatArray
from chansim.core.errors import InputError, require_range, warn_outside
from chansim.core.section import ModelSection
from chansim.core.streams import Streams
from chansim.effects.loss.settings import LossSettings
from chansim.effects.model import Effect, Loss
from chansim.effects.steady import steady_effects
from chansim.effects.terrain.obstruction import Obstruction
from chansim.link.elements import Pair
from chansim.link.geometry import Geometry, Link
from chansim.scenario import choices
from chansim.scenario.earth import earth_of, warn_of_smooth_horizon, warn_of_two_grounds, water_of
from chansim.scenario.schema import Scenario
from chansim.scenario.terrain import follow_terrain, on_terrain
from flightpaths.trajectory import Trajectory

_Settings = TypeVar("_Settings", bound=ModelSection)
LONGEST_S = 1e10
_EFFECTS = ("weather", "ionosphere")
"""The sections that build an effect on all paths."""
_WITH_GROUND_ECHO = ("two-ray", "auto", "sea", "land")


def bare_link(scenario: Scenario, flight: Trajectory | None, duration_s: float, start_s: float = 0.0) -> Link:
    """A link that has all but its far end."""
    antennas = scenario.antenna, scenario.far_antenna
    find_earth = cache(partial(earth_of, scenario))
    link = Link(scenario.link, *antennas, flight, None, duration_s, start_s=start_s, find_earth=find_earth)
    return replace(link, terrain=partial(follow_terrain, scenario)) if scenario.terrain else link


def build_links(
    scenario: Scenario, streams: Streams, duration_s: float | None = None, start_s: float = 0.0
) -> list[Link]:
    """A link to each far end, all on one flight, from `start_s` up to `duration_s` or the flight's end."""
    flight = scenario.flight.build(streams.child("flight")) if scenario.flight else None
    if duration_s is None:
        duration_s = flight.duration_s if flight else math.inf
    elif flight and duration_s > flight.end_s * (1 + 1e-9):
        raise InputError(
            f"duration_s reaches to {duration_s:g} s, but the flight ends at {flight.end_s:g} s."
        )
    if start_s >= duration_s:
        raise InputError(f"start_s is {start_s:g}, but the flight ends at {duration_s:g} s.")
    bare = bare_link(scenario, flight, duration_s, start_s)
    if scenario.far_end is None:
        return [bare]
    if flight is None:
        raise InputError("the scenario has a [far_end] but no [flight] from which to see it. Add one.")
    far_ends = on_terrain(scenario, scenario.far_end.build(flight, streams.child("far_end")))
    parts = {each.name: getattr(bare, each.name) for each in fields(bare) if each.name != "optional_far_end"}
    return [Link(**parts, optional_far_end=far_end) for far_end in far_ends]


def build_link(
    scenario: Scenario, streams: Streams, duration_s: float | None = None, start_s: float = 0.0
) -> Link:
    """The one link of a scenario; of several, the highest satellite or the nearest station at the start."""
    return choices.best_link(build_links(scenario, streams, duration_s, start_s))


def open_link(
    scenario: Scenario, streams: Streams, duration_s: float | None = None, start_s: float = 0.0
) -> Link:
    """As `build_link`, with a warning that names the far end if it was chosen, or lies below the horizon."""
    links = build_links(scenario, streams, duration_s, start_s)
    link = choices.best_link(links)
    choices.warn_of_far_end(scenario, link, len(links))
    return link


def link_streams(link: Link, streams: Streams) -> Streams:
    """A link's own streams: each far end fades independently of the others."""
    return streams.child(link.far_end.name if link.has_geometry else "link")


def model_settings(scenario: Scenario, settings: _Settings) -> _Settings:
    """A model's section, with the scenario's own `extrapolate` passed down."""
    return settings.model_copy(update={"extrapolate": True}) if scenario.extrapolate else settings


def build_multipath(
    scenario: Scenario, link: Link, streams: Streams, *, narrowband: bool = False, reflectors: bool = True
) -> Channel:
    """One run's paths on one link; with `narrowband`, in one tap where the model offers that."""
    settings = model_settings(scenario, scenario.channel)
    if narrowband and "narrowband" in type(settings).model_fields:
        settings = settings.model_copy(update={"narrowband": True})
    # What surrounds a station belongs to its place, whatever it is called.
    own = link_streams(link, streams)
    site = streams.child(choices.site_name(link)) if _to_station(scenario) else own
    channel = settings.build(link, (site if settings.grounds() else own).child("channel"))
    if not reflectors or scenario.reflectors is None:
        return channel
    around = Surroundings(
        _to_station(scenario), scenario.flight is not None and scenario.flight.kind == "approach"
    )
    merged = getattr(settings, "narrowband", False)
    return WithReflectors(channel, scenario.reflectors, link, around, site.child("reflectors"), merged)


def build_effects(scenario: Scenario, link: Link, streams: Streams) -> dict[str, Effect]:
    """One run's factors on all paths of one link, by the names of their sections."""
    sections = {name: settings for name in _EFFECTS if (settings := getattr(scenario, name)) is not None}
    return {
        name: model_settings(scenario, each).build(link, link_streams(link, streams).child(name))
        for name, each in sections.items()
    } | ({"terrain": Obstruction(link)} if link.terrain and link.has_geometry else {})


def build_loss(
    scenario: Scenario, link: Link, streams: Streams, time_percent: float | None = None
) -> Loss | None:
    """One run's loss of the direct path, or None for free space. It does not warn of `outside_range`.

    With `time_percent` it is that of a run which drew this percentage.
    """
    from chansim.effects.loss.along_flight import HorizonLoss, TapsHold

    kind = scenario.channel.kind
    ground = cache(partial(build_multipath, scenario, link, streams, narrowband=True, reflectors=False))

    def ground_power(geometry: Geometry) -> FloatArray:
        return level_of(ground(), link, geometry).power()

    taps = TapsHold(
        ground_power if kind in _WITH_GROUND_ECHO else None,
        ground_fading=kind != "direct",
        air_fading=kind == "tdl",
        gases=bool(scenario.weather and scenario.weather.gases),
    )
    if scenario.loss is None:
        if not link.has_geometry or link.to_space:
            return None
        warn_of_smooth_horizon(scenario, link)
        return HorizonLoss(LossSettings(surface=water_of(scenario)).link_model(link), link, taps)
    settings = model_settings(scenario, scenario.loss)
    if not link.to_space:
        warn_of_two_grounds(scenario, settings)
        warn_of_smooth_horizon(scenario, link)
    return settings.build(link, link_streams(link, streams).child("loss"), taps, time_percent)


def build_channel(
    scenario: Scenario, link: Link, streams: Streams, elements: Pair | None = None
) -> CompleteChannel:
    """One run's channel on one link. It does not warn of `outside_range`: a study does so once.

    `elements` is one of `choices.element_pairs`. Without it the antennas' offsets are not used.
    """
    placed = None if elements is None else choices.elements_of(scenario, elements)
    own = replace(link, elements=placed) if placed else link
    multipath = build_multipath(scenario, own, streams)
    effects = [*build_effects(scenario, link, streams).values(), *steady_effects(link)]
    if placed and (link.has_geometry or scenario.channel.kind != "tdl"):
        effects.append(PairPhase(own, placed))
    return CompleteChannel(link, multipath, tuple(effects), partial(build_loss, scenario, link, streams))


def open_channel(
    scenario: Scenario,
    seed: int,
    run: int = 0,
    duration_s: float | None = None,
    start_s: float = 0.0,
    elements: Pair | None = None,
) -> CompleteChannel:
    """The channel of one run, with warnings of what was chosen and of any time outside a model's range."""
    require_range("run", run, 0, 1e15)
    streams = Streams(seed, run)
    link = open_link(scenario, streams, duration_s, start_s)
    channel = build_channel(scenario, link, streams, elements)
    if getattr(scenario.far_end, "stations", None) and scenario.channel.grounds():
        choices.warn_of_near_stations(scenario, link, streams)
    warn_outside(channel.outside_range)
    return channel


def _to_station(scenario: Scenario) -> bool:
    return scenario.far_end is not None and scenario.far_end.kind == "station"
