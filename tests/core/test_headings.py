"""Recognising an export's columns. The rows are made up, and what each column holds is known from how it was made."""

import random
from datetime import datetime, timedelta

import pytest

from ant_siting.records.headings import has_stamp_headings, recognised

ROLES = "incident_id call_sign call_type call_class station received dispatched enroute arrived cleared".split()
LAGS = {"received": 0, "entered": 40, "dispatched": 90, "enroute": 160, "arrived": 400, "hospital": 1500}
LAGS["cleared"] = 2400


def export(form="%Y-%m-%d %H:%M:%S", vehicles=(1, 2, 3), **headings):
    """`headings` says, for each thing that a column may hold, what that column is called."""
    rng, rows = random.Random(1), []
    for call in range(120):
        start = datetime(2024, 3, 2) + timedelta(seconds=1100 * call + rng.randrange(600))
        area, priority = rng.randint(1, 6), rng.randint(1, 3)
        for kind, home in rng.sample([(kind, home) for kind in "EM" for home in range(1, 7)], rng.choice(vehicles)):
            row = {name: f"{start + timedelta(seconds=lag + rng.randrange(30)):{form}}" for name, lag in LAGS.items()}
            row |= {"incident_id": f"24-{call}", "same_id": call, "row": len(rows), "call_sign": f"{kind}{home}"}
            row |= {"call_type": kind, "station": home, "area": area, "call_class": priority, "nature": f"n{area}"}
            row |= {"date": f"{start:%d/%m/%Y}", "duration": f"00:0{rng.randint(2, 9)}:{rng.randint(10, 59)}"}
            rows.append(row | {"seconds": rng.randint(20, 600), "flag": rng.choice("YN"), "nothing": None})
    return {heading: [row[held] for row in rows] for held, heading in headings.items()}


def fields(**headings):
    return {f"{role}_field": heading for role, heading in headings.items()}


@pytest.mark.parametrize(
    "line",
    [
        "Incident Number,Unit ID,Unit Type,Final Priority,,Received DtTm,Dispatch DtTm,Response DtTm,On Scene DtTm,"
        "Available DtTm",
        "IncidentNumber,Resource_Code,,IncidentGroup,DeployedFromStation_Name,TimeOfCall,DateAndTimeMobilised,"
        "DateAndTimeMobile,DateAndTimeArrived,",
        "Master_Incident_Number,Radio_Name,Vehicle_Type,Priority_Number,Home_Station,Time_PhonePickUp,Time_Assigned,"
        "Time_Enroute,Time_ArrivedAtScene,Time_Call_Cleared",
        "eResponse.03,eResponse.14,,eDispatch.05,,eTimes.01,eTimes.03,eTimes_05,Arrived (eTimes.06),eTimes.13",
        "neris_id,reported_unit_id,,incident_types.type,,dispatch.call_arrival,unit_responses.dispatch,"
        "enroute_to_scene,unit_responses.on_scene,unit_clear",
        "INC_NO,APP_ID,APP_TYPE,INC_TYPE,STATION,ALARM,DISP_DT,,ARR_DT,CLR_DT",
        "INC_NO,,,,,,ALARM,,ARRIVAL,",
        "Einsatznummer,Funkrufname,Fahrzeugtyp,Priorität,Wache,Notrufeingang,Alarmzeit,Ausrückzeit,"
        "Eintreffzeit,Status 1",
        "N° intervention,Engin,Type d'engin,Priorité,Caserne,Heure d'appel,Heure d'alerte,Heure de départ,"
        "Arrivée sur les lieux,Disponible",
        "Número de incidente,Unidad,Tipo de vehículo,Prioridad,Parque,Hora de llamada,Hora de despacho,Hora de salida,"
        "Hora de llegada,Hora disponible",
        "Incidentnummer,Roepnummer,Voertuigtype,Prio,Kazerne,Tijd melding,Alarmering,Uitruktijd,Ter plaatse,Vrij",
        "incident,unit,,,station,received,dispatched,enroute,arrived,cleared",
    ],
)
def test_the_columns_of_many_systems_are_found(line):
    headings = {role: heading for role, heading in zip(ROLES, line.split(",")) if heading}
    assert recognised(export(**headings)) == fields(**headings)
    assert has_stamp_headings(list(headings.values()))


@pytest.mark.parametrize(
    ("held", "heading"),
    [
        ("area", "Station Area"),
        ("area", "Station"),
        ("area", "First Due Station"),
        ("entered", "Entry DtTm"),
        ("hospital", "Hospital Arrival Time"),
        ("hospital", "En Route to Hospital"),
        ("hospital", "Dispatch Time"),
        ("nature", "Call Type"),
        ("nature", "Unit Type"),
        ("nature", "Type"),
        ("duration", "Response Time"),
        ("duration", "Dispatch Time"),
        ("seconds", "Dispatch Time"),
        ("date", "Dispatch Date"),
        ("flag", "Dispatched"),
        ("entered", "Response Date"),
        ("nothing", "Enroute"),
        ("cleared", "Incident Close Time"),
        ("dispatched", "First Unit Assigned"),
    ],
)
def test_a_look_alike_is_not_taken(held, heading):
    plain = {"incident_id": "Incident", "call_sign": "Unit", "call_class": "Priority"}
    plain |= {"received": "Received", "arrived": "Arrived on scene"}
    found = recognised(export(**plain, **{held: heading}))
    assert found.pop("scene_field", None) == (heading if heading == "En Route to Hospital" else None)
    assert heading not in found.values() and found.items() <= fields(**plain).items() and len(found) >= 4


def test_a_station_that_all_of_a_calls_vehicles_share_is_its_area():
    assert recognised(export(incident_id="Incident", area="Station")) == fields(incident_id="Incident")


def test_the_first_units_stamps_serve_where_a_row_is_an_incident():
    headings = {"incident_id": "CAD_INCIDENT_ID", "received": "INCIDENT_DATETIME", "cleared": "INCIDENT_CLOSE_DATETIME"}
    headings |= {"dispatched": "FIRST_ASSIGNMENT_DATETIME", "enroute": "FIRST_ACTIVATION_DATETIME"}
    headings |= {"arrived": "FIRST_ON_SCENE_DATETIME"}
    found = recognised(export(vehicles=[1], hospital="FIRST_HOSP_ARRIVAL_DATETIME", **headings))
    assert found == fields(**headings, handover="FIRST_HOSP_ARRIVAL_DATETIME")


def test_of_two_that_fit_as_well_neither_is_taken_unless_they_say_the_same():
    assert recognised(export(entered="Dispatch", dispatched="Dispatched", arrived="Arrived")) == fields(
        arrived="Arrived"
    )
    assert recognised(export(incident_id="Incident No", row="Incident ID")) == {}
    assert recognised(export(incident_id="Incident No", same_id="Incident ID")) == fields(incident_id="Incident No")


def test_the_date_is_taken_only_for_times_of_day():
    headings = {"received": "Call Time", "arrived": "Arrival Time"}
    assert recognised(export("%H:%M:%S", date="Date", **headings)) == fields(date="Date", **headings)
    assert recognised(export("%m/%d/%Y %I:%M:%S %p", date="Date", **headings)) == fields(**headings)


def test_no_rows_and_other_layers_give_nothing():
    assert recognised({"Incident": [], "Arrived": []}) == recognised({}) == {}
    assert not has_stamp_headings(["name", "population", "arrival"])
