"""Following one laser spot through the frames of a film."""

from processing.arrays import Image
from processing.vision.finder import is_laser, lights
from processing.vision.likeness import Likeness
from processing.vision.spot import Spot
from processing.vision.trails import Trail, extend_trails

# Counts of frames.
_SURVEY_EVERY = 30
_TO_TRUST_MOVING = 14
_TO_TRUST_STILL = 45
_TO_CONFIRM = 3
_TO_RELEARN = 60

_WIDEST_STILL_PX = 20.0
"""A white light that is wider than this, and has never moved, is a lamp."""


class SpotTracker:
    """Gives the spot in one region of each frame, or None where it is not plainly there.

    While the spot is locked only its neighbourhood is read. The whole region is surveyed
    now and then, and in every frame while the spot is lost.
    """

    def __init__(
        self,
        roi: tuple[int, int, int, int],
        colour: str = "auto",
        likeness: Likeness | None = None,
    ) -> None:
        """A `likeness` from another tracker of the same spot is taken as settled."""
        self._box = (roi[0], roi[1], roi[0] + roi[2], roi[1] + roi[3])
        self._colour = colour
        self._settled = likeness is not None
        self.likeness = likeness
        self.choices = 0
        """How often a light has been chosen as the spot. A new choice disowns the old."""
        self.confirmed: list[Spot] = []
        """The spot in the frames just before the last, if it was then still in doubt."""
        self._own: Trail | None = None
        self._trails: list[Trail] = []
        self._last_seen: tuple[Image, Spot] | None = None
        self._mirrored = False
        self._frames = self._lost = 0

    @property
    def doubtful(self) -> bool:
        """The light has no colour and has never moved, so it might be a small lamp."""
        return bool(self.likeness and self.likeness.colour == "white" and not self.likeness.moved)

    def update(self, image: Image) -> Spot | None:
        """Take the next frame, which must not be written to afterwards."""
        self._frames += 1
        self.confirmed = []
        spot = self._follow(image)
        if spot is None or self._survey_due():
            spot = self._survey(image, spot)
        else:
            self._trails = []
        if spot is None or self.likeness is None:
            self._own = None
            self._lost += 1
            return None
        before = self.confirmed or (self._own.spots if self._own else [])
        self._own = Trail([*before[-1:], spot])
        self._last_seen, self._lost = (image, spot), 0
        self.likeness.learn(spot)
        return spot

    def conclude(self) -> None:
        """At the end of a film too short for the usual wait, choose from what there is."""
        if self.likeness is None:
            self._choose_white(min(self._frames, _TO_TRUST_STILL))

    def _survey_due(self) -> bool:
        if self._settled:
            return False
        watchful = self.doubtful and self._frames % _SURVEY_EVERY <= _TO_TRUST_MOVING
        heaving = self.doubtful and any(trail.span_px()[1] > 3 for trail in self._trails)
        return watchful or heaving or self._frames % _SURVEY_EVERY == 0 or self._frames < 4

    def _follow(self, image: Image) -> Spot | None:
        if self._own is None or self.likeness is None:
            return None
        own, likeness = self._own, self.likeness
        x = round(2 * own.last.x_px - own.spots[0].x_px)
        y = round(2 * own.last.y_px - own.spots[0].y_px)
        left, top, right, bottom = self._box
        near = (max(x - 20, left), max(y - 44, top), min(x + 20, right), min(y + 44, bottom))
        for spot in lights(image, near, likeness.colour, tries=3):
            if likeness.fits(spot) and own.surprise(spot) < 1:
                return spot
        return None

    def _survey(self, image: Image, followed: Spot | None) -> Spot | None:
        self._note_rivals(followed)
        found = self._lights(image)
        if followed:
            found = [spot for spot in found if spot.distance_px(followed) > followed.width_px / 2]
        self._trails = extend_trails(self._trails, found)
        if not self._settled and (chosen := self._choose(followed)):
            return chosen
        return followed or self._find_again()

    def _lights(self, image: Image) -> list[Spot]:
        known = self.likeness.colour if self.likeness else "white"
        return list(lights(image, self._box, self._colour if known == "white" else known))

    def _note_rivals(self, followed: Spot | None) -> None:
        """On losing the spot, look back: whatever shone beside it in the last frame is not it."""
        if followed or self._lost or not self._last_seen:
            return
        image, own = self._last_seen
        others = [spot for spot in self._lights(image) if spot.distance_px(own) > own.width_px]
        self._trails = [Trail([spot], rival=True) for spot in others]
        self._mirrored |= any(spot.colour == own.colour for spot in others)

    def _find_again(self) -> Spot | None:
        likeness = self.likeness
        if likeness is None:
            return None
        fitting = [t for t in self._trails if not t.rival and likeness.fits(t.last)]
        if likeness.colour != "white":
            fitting = [t for t in fitting if t.last.colour == likeness.colour]
            return max((t.last for t in fitting), key=lambda spot: spot.flux, default=None)
        for trail in fitting:
            recent = trail.spots[-_TO_CONFIRM:]
            alone = len(self._trails) == 1 and not self._mirrored and not self._settled
            if not all(likeness.fits(spot) and likeness.on_line(spot) for spot in recent):
                continue
            if self._is_fixture(trail, likeness):
                continue
            if alone or len(recent) == _TO_CONFIRM:
                self.confirmed = recent[:-1]
                return trail.last
        return None

    def _is_fixture(self, trail: Trail, likeness: Likeness) -> bool:
        """Still for longer than the spot has been gone, and somewhere else."""
        lasting = len(trail.spots) > min(self._lost + 1, _TO_TRUST_MOVING)
        return lasting and max(trail.span_px()) < 1 and not likeness.is_at(trail.last)

    def _choose(self, followed: Spot | None) -> Spot | None:
        """Take a light as the spot if there is none yet, or if it has the better claim."""
        lasers = [
            trail
            for trail in self._trails
            if is_laser(trail.last) and self._colour in ("auto", trail.last.colour)
        ]
        if lasers:
            best = max(lasers, key=lambda trail: trail.last.flux)
            if self._outranks(best.last, followed):
                self.choices += 1
            elif not self._has_changed(best, followed, len(lasers)):
                return None
            self.likeness = Likeness(best.last.colour, [best.last])
            self._own = None
            return best.last
        if self.likeness is None or self.doubtful:
            return self._choose_white(_TO_TRUST_STILL)
        return None

    def _outranks(self, spot: Spot, followed: Spot | None) -> bool:
        likeness = self.likeness
        if likeness is None or self.doubtful:
            return True
        if likeness.colour == "white":
            return spot.flux > likeness.most_flux and spot.tint > 30
        if followed:
            return spot.flux > 1.25 * followed.flux and spot.asymmetry < 0.08
        # The light that was followed until now may still be there, beside a stronger one.
        weaker = any(t.last.flux < spot.flux / 1.25 and likeness.fits(t.last) for t in self._trails)
        return weaker and spot.flux > 1.5 * likeness.most_flux and spot.asymmetry < 0.08

    def _has_changed(self, best: Trail, followed: Spot | None, lasers: int) -> bool:
        """Whether a long loss is the spot itself looking different, as at a new exposure."""
        lasting = min(self._lost, len(best.spots)) >= _TO_RELEARN and best.last.asymmetry < 0.05
        return lasting and not (followed or best.rival) and (lasers > 1 or not self._mirrored)

    def _choose_white(self, frames_still: int) -> Spot | None:
        """Without colour, the spot is the light that lasts and heaves; failing that, that lasts."""
        if self._colour not in ("auto", "white"):
            return None
        trails = [t for t in self._trails if t.last.colour == "white" and t.last.contrast > 40]
        heaving = [trail for trail in trails if _heaves(trail)]
        still = [trail for trail in trails if _rests(trail, frames_still)]
        if heaving:
            best = max(heaving, key=lambda trail: trail.last.flux)
        elif still and self.likeness is None:
            best = min(still, key=lambda trail: trail.last.flux)
        else:
            return None
        self.likeness = Likeness("white", best.spots)
        self.likeness.moved = bool(heaving)
        self.choices += 1
        self._own, self.confirmed = None, best.spots[:-1]
        return best.last


def _heaves(trail: Trail) -> bool:
    if len(trail.spots) < _TO_TRUST_MOVING:
        return False
    across, down = trail.span_px()
    return down > 3 and across < 0.4 * down and trail.last.asymmetry < 0.1


def _rests(trail: Trail, frames: int) -> bool:
    spot = trail.last
    small = spot.width_px < _WIDEST_STILL_PX and spot.length_px < 1.6 * spot.width_px
    return len(trail.spots) >= frames and small and spot.burnt and max(trail.span_px()) <= 3
