"""The `text` driver: a lab's own controller, which takes a start line and a stop line."""

import re
import time
from dataclasses import dataclass

from devices.generator.gate import StopGate
from devices.generator.ramp import blend
from devices.generator.wave import Phase, WavePlan
from devices.rig.generator import LINE_ENDINGS, GeneratorConfig, start_fields
from devices.serial_link import POLL_S, SerialLink
from processing.display import printable
from processing.errors import DeviceError

RAMP_STEP_S = 0.2
LEAST_RAMP_STEPS = 4

_COMPLAINT = re.compile(r"\W*(err|alarm|fault|fail|nak|nack|unknown|invalid|e-?stop)", re.I)
_GREETING = re.compile(r"\b(ready|(re)?boot(ed|ing)?|reset|restart(ed|ing)?)\b", re.I)


@dataclass(frozen=True)
class _Setting:
    period_s: float
    stroke_mm: float


class TextDriver:
    """Ramps by sending the start line again and again. See `Driver` for the calls."""

    def __init__(self, config: GeneratorConfig) -> None:
        self._config = config
        self._ending = LINE_ENDINGS[config.line_ending]
        self._stop_line = (config.stop or "").format()
        self._link = SerialLink(config.port, config.baud)
        self._gate = StopGate(self._link, (self._stop_line + self._ending).encode())
        self._booting_until_s: float | None = time.monotonic() + config.boot_wait_s
        self._banner: str | None = None
        self._phase: Phase = "stopped"
        self._setting: _Setting | None = None
        self._steps: list[_Setting] = []
        self._step_s = self._ramp_s = self._due_s = self._sent_s = 0.0
        self._sent_line = ""
        self._reply_owed = False

    def halt(self) -> None:
        self._gate.halt()

    def arm(self) -> None:
        self._gate.arm()

    def close(self) -> None:
        self._link.close()

    def confirm_halt(self) -> None:
        self._phase, self._setting, self._steps = "stopped", None, []
        replies = 2 if self._reply_owed else 1  # the reply to an overtaken start comes first
        self._reply_owed = False
        try:
            if self._config.ok is not None:
                self._await_stop_reply(replies)
            elif self._booting_until_s is not None and self._config.boot_wait_s:
                self._listen(self._booting_until_s - time.monotonic())
                self.halt()
        finally:
            self._booting_until_s = None

    def start(self, plan: WavePlan, depth_m: float) -> None:
        if self._setting is None:
            self._listen(0)  # an old reply must not pass for the new one
        self._ramp_s = plan.ramp_s
        self._begin_ramp(_Setting(plan.request.period_s, plan.stroke_mm), "ramping_up")

    def ramp_down(self) -> None:
        if self._setting is not None and self._phase != "ramping_down":
            self._begin_ramp(_Setting(self._setting.period_s, 0.0), "ramping_down")

    def poll(self) -> Phase:
        if self._phase == "stopped":
            self._listen(POLL_S)
            return self._phase
        self._gate.check()
        if (text := self._read(POLL_S)) is not None:
            self._judge(text)
        if self._phase != "running" and time.monotonic() >= self._due_s:
            if self._steps:
                self._send_step()
            else:
                self._phase = "running" if self._phase == "ramping_up" else "stopped"
        return self._phase

    def _begin_ramp(self, end: _Setting, phase: Phase) -> None:
        """Steps are counted, not timed, so a slow controller gets a longer ramp and no leap."""
        start = self._setting or _Setting(end.period_s, 0.0)
        count = max(LEAST_RAMP_STEPS, round(self._ramp_s / RAMP_STEP_S)) if self._ramp_s else 1
        steps = (
            _Setting(
                blend(start.period_s, end.period_s, step / count),
                blend(start.stroke_mm, end.stroke_mm, step / count),
            )
            for step in range(1, count + 1)
        )
        self._steps = [step for step in steps if step.stroke_mm > 0]  # the stop is the last step
        self._step_s = self._ramp_s / count
        self._phase, self._due_s = phase, time.monotonic()
        if self._steps:
            self._send_step()

    def _send_step(self) -> None:
        while (text := self._read(0)) is not None:
            self._judge(text)
        setting = self._steps.pop(0)
        fields = start_fields(setting.period_s, setting.stroke_mm)
        line = (self._config.start or "").format(**{k: round(v, 6) for k, v in fields.items()})
        self._gate.send((line + self._ending).encode())
        self._setting, self._sent_line, self._sent_s = setting, line, time.monotonic()
        self._due_s = max(self._due_s, self._sent_s - self._step_s / 2) + self._step_s
        if self._config.ok is not None:
            self._await_start_reply()

    def _await_start_reply(self) -> None:
        self._reply_owed = True
        heard, late = None, False
        while not late:
            self._gate.check()
            late = time.monotonic() > self._sent_s + self._config.reply_timeout_s
            text = self._read(POLL_S)
            if text is None:
                continue
            self._reply_owed = False
            if self._is_ok(text):
                return
            self._judge(text)
            heard, self._reply_owed = text, True
        self._reply_owed = False
        raise self._no_reply(self._sent_line, heard)

    def _await_stop_reply(self, replies: int) -> None:
        timeout_s = self._config.reply_timeout_s
        last_try_s = max(time.monotonic() + timeout_s / 2, self._booting_until_s or 0)
        heard = self._listen(timeout_s, replies)
        asked_s = 0.0
        while heard is not None:
            if asked_s >= last_try_s:
                raise self._no_reply(self._stop_line, heard[-1] if heard else None)
            asked_s = time.monotonic()
            self.halt()
            heard = self._listen(timeout_s, 1)
        if asked_s:
            self._listen(0.2)  # a controller that was only slow answers every one of them

    def _listen(self, seconds: float, replies: int = 0) -> list[str] | None:
        """The last few lines heard in that time, or None once `replies` of them were `ok`."""
        deadline_s = time.monotonic() + seconds
        heard: list[str] = []
        while (text := self._read(deadline_s - time.monotonic())) is not None:
            if self._is_ok(text):
                replies -= 1
                if replies == 0:
                    return None
            elif self._booting_until_s is not None and not self._banner and text[0].isalpha():
                self._banner = text
            elif text == self._banner and self._booting_until_s is not None:
                self._banner = None  # said twice: a report, not a banner
            heard = [*heard[-3:], text]
            if time.monotonic() > deadline_s + 0.2:  # a controller that never pauses
                break
        return heard

    def _read(self, timeout_s: float) -> str | None:
        """The next line that is not an echo, less any prompt."""
        deadline_s = time.monotonic() + timeout_s
        while line := self._link.read_line(deadline_s - time.monotonic()):
            text = line.text.lstrip("> \0")
            echo = text in (self._sent_line.strip(), self._stop_line.strip())
            if text and (not echo or self._is_ok(text)):
                return text
        return None

    def _is_ok(self, text: str) -> bool:
        """`OK` matches `ok` and `OK 0.71`, but not `NOT OK` or `OKAY`."""
        ok = self._config.ok
        return ok is not None and bool(re.match(rf"{re.escape(ok.strip())}(?!\w)", text, re.I))

    def _judge(self, text: str) -> None:
        """Raise for a line, heard while moving, that tells of an error or a restart."""
        if self._is_ok(text):
            return
        if _COMPLAINT.match(text):
            raise DeviceError(
                f"The controller on {self._config.port} said {_quoted(text)} after "
                f"{_quoted(self._sent_line)}. Check it, and `start` in the rig file."
            )
        unasked = time.monotonic() > self._sent_s + self._config.reply_timeout_s
        if text == self._banner or (unasked and _GREETING.search(text)):
            raise DeviceError(
                f"The controller on {self._config.port} restarted (it said {_quoted(text)}). "
                "Check its power supply."
            )

    def _no_reply(self, sent: str, heard: str | None) -> DeviceError:
        ok = _quoted(self._config.ok or "")
        if heard is not None:
            return DeviceError(
                f"The controller on {self._config.port} answered {_quoted(sent)} with "
                f"{_quoted(heard)}, not {ok}. Check `baud`, `start`, `stop` and `ok` in the "
                "rig file."
            )
        return DeviceError(
            f"The controller on {self._config.port} did not answer {_quoted(sent)} with {ok} "
            f"within {self._config.reply_timeout_s:g} s. Check its power, `baud` and "
            "`line_ending`; if it never replies, leave `ok` out of the rig file."
        )


def _quoted(text: str) -> str:
    return f'"{printable(text[:80])}"'
