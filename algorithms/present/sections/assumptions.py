"""The rules that a simulation followed, in sentences."""

from __future__ import annotations

from itertools import compress

import numpy as np

from ....ant_siting.runtime import listed, number, percent, tr
from ....ant_siting.simulation.service import Service
from ...read.service import ServiceView
from .. import OutcomeView
from ..workload import mean_handover
from .ambulances import supposing


def assumptions(view: OutcomeView, given: ServiceView) -> list[str]:
    """From the calls to the intervals."""
    service = given.service
    lines = [
        _calls(service, len(view.leader.simulated.after.sent)),
        supposing(service.rules),
        _who_goes(service),
        on_waiting(service),
        _without_sirens(service),
        *_jobs(given),
        _where_they_wait(given),
        *_absence(given),
    ]
    if not service.rules.counted.all():
        lines.append(tr("Shares and times are of the calls in the chosen hours. Workloads are of all hours."))
    lines += _travel(given)
    lines.append(tr("Intervals hold the luck of the runs alone, and no error in the calls, the times or the rules."))
    return list(filter(None, lines))


def _calls(service: Service, runs: int) -> str:
    if service.rules.replays:
        text = tr("The {count:,} recorded calls are replayed as they came, in {runs:,} run(s).")
        return text.format(count=len(service.calls), runs=runs)
    text = tr(
        "Calls come at random, {rate} an hour on average and {peak} at the peak, in {runs:,} run(s) of {days:g} days."
    )
    return text.format(
        rate=number(service.rate.mean()), peak=number(service.rate.max()), runs=runs, days=service.rules.days
    )


def _who_goes(service: Service) -> str:
    said = [tr("The nearest free vehicle of the right type goes, from its station.")]
    if service.rules.from_anywhere:
        said = [tr("The quickest free vehicle of the right type goes, also from the road, where it needs no turnout.")]
    if service.tops_up and service.calls.are_as_sent:
        said.append(tr("Further vehicles that a standard awaits are timed from those that are free, and add no work."))
    elif service.tops_up:
        said.append(
            tr("Each call is sent the nearest free vehicles that its standards need, all for the same busy time.")
        )
    else:
        said.append(tr("The first to arrive decides whether a call is in time."))
    if service.rules.divert:
        said.append(tr("A vehicle on its way to a call may be diverted to a more urgent one."))
    return " ".join(said)


def on_waiting(service: Service) -> str:
    """What becomes of a call that finds no vehicle free."""
    if not service.rules.queues:
        return tr("If none is free the call is lost, and counts as late.")
    ranks = service.urgency[:-1]
    if not np.ptp(service.urgency):
        return tr("If none is free the call waits its turn, with no priorities, and the wait counts in its time.")
    order = "; ".join(listed(list(compress(service.classes, ranks == rank))) for rank in np.unique(ranks))
    text = tr("If none is free the call waits, and the wait counts in its time. Classes go in this order: {order}.")
    why = "" if service.rules.priority_order else " " + tr("That follows their targets.")
    return text.format(order=order) + why


def _without_sirens(service: Service) -> str:
    drives = [
        tr("to calls of the class {name}").format(name=one) for one in compress(service.classes, service.slowness > 1)
    ]
    drives += [tr("to hospital")] * service.has_hospitals + [tr("back to a station")] * (
        service.drives_on and (service.rules.from_anywhere or not service.rules.holds_way_back)
    )
    if service.rules.routine_factor == 1 or not drives:
        return ""
    text = tr("Driving {where} takes {factor:.3g} times as long as with sirens.")
    return text.format(where=listed(drives), factor=service.rules.routine_factor)


def _jobs(given: ServiceView) -> list[str]:
    service = given.service
    rules, work, weight = service.rules, service.work, service.calls.need_shares
    in_parts = weight * work.is_scene
    if not in_parts.any():
        text = tr("A vehicle is busy for {minutes} min on average from dispatch, however far it drives.")
        if rules.service_from == "arrival":
            text = tr("A vehicle is busy for its turnout and trip, and then for {minutes} min on average.")
        kind = tr("These are the recorded times.") if given.timed else tr("The times are exponential.")
        return [f"{text.format(minutes=number(float(np.average(service.mean_work, weights=weight))))} {kind}"]
    scene = np.average(np.nan_to_num(work.minutes, nan=rules.scene_minutes or 0.0), weights=in_parts)
    said = [tr("A vehicle spends {minutes} min on scene on average.").format(minutes=number(float(scene)))]
    if service.has_hospitals:
        text = tr(
            "On {share} of its runs it then takes a patient to the quickest of {count:,} hospital(s), where the "
            "handover lasts {minutes} min."
        )
        share = percent(float(np.average(work.carried, weights=in_parts)))
        said.append(text.format(share=share, count=len(given.hospitals.names), minutes=number(mean_handover(service))))
    if rules.drives_back:
        said.append(tr("It is free only once it is back at a station."))
    elif rules.from_anywhere:
        said.append(tr("It is then free."))
    else:
        said.append(tr("These times run until it was free again, so they hold any drive back to its station."))
    if rules.scene_minutes or rules.handover_minutes:
        said.append(tr("Times that are not recorded are exponential."))
    if whole := float(np.average(~work.is_scene, weights=weight)):
        said.append(
            tr("{share} of the runs have no time on scene, and keep their whole busy time.").format(
                share=percent(whole)
            )
        )
    return [" ".join(said)]


def _where_they_wait(given: ServiceView) -> str:
    if given.service.rules.move_up == "cover":
        return tr("Free vehicles move up to the stations where they add most expected cover.")
    text = tr("{count:,} vehicle(s) have no station. After each job they go to the post where they add most cover.")
    return text.format(count=count) if (count := len(given.study.rovers.site)) else ""


def _absence(given: ServiceView) -> list[str]:
    share, fleet = given.service.rules.out_of_service, given.fleet
    text = tr("No vehicle is ever out of service for training, repairs or breaks, which flatters.")
    if share:
        text = tr("Each vehicle is out of service in {share} of its hours, at random.")
    said = [given.on_absence or text.format(share=percent(share))]
    if count := np.count_nonzero(fleet.is_on_call):
        text = tr("{count:,} on-call crew(s) have their own chance of being available instead, {share} on average.")
        said.append(text.format(count=count, share=percent(float(fleet.available[fleet.is_on_call].mean()))))
    if count := np.count_nonzero(fleet.turnout >= 0):
        said.append(tr("{count:,} crew(s) have their own turnout, in place of their station's.").format(count=count))
    return said


def _travel(given: ServiceView) -> list[str]:
    travel = given.study.travel
    if travel is None:
        return []
    calibration = travel.calibration
    if calibration is not None and calibration.knows_trips(travel.basis):
        text = tr("Trip times are drawn as the calibration learnt them from the station that went, with no waiting.")
    elif calibration is not None:
        text = tr("The calibration does not know which station went, so trip times follow from it by a rough rule.")
    elif travel.timed.scatter is not None:
        text = tr("Trip times scatter by a rule of thumb, not a measurement.")
    else:
        text = tr("Every trip takes just its modelled time. Real times scatter, so the records will usually show less.")
    if calibration is not None and calibration.subject:
        text += " " + tr("They are those of {subject}.").format(subject=calibration.subject)
    lines = [f"{travel.description} {text}"]
    if np.ptp(given.service.targets) == 0:
        minutes = float(given.service.targets[0])
        parts = travel.explain(minutes, given.service.judged[0].standard)
        lines.append(tr("{minutes:g} min = {parts}, with any wait.").format(minutes=minutes, parts=parts))
    if travel.uncalibrated:
        lines.append(tr("The travel settings are the uncalibrated defaults. Fit them with 'Calibrate response times'."))
    return lines
