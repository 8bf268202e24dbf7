"""What dispatch systems call their columns.

Each role has patterns from the most telling down. They match a whole heading in lower case, without accents, spaces or
punctuation. A word that is not listed, such as "hospital" or "area", so rules a heading out.
"""

from __future__ import annotations

# Words that say only that a column is a stamp, or a vehicle's.
_WHEN = (
    "(?:date|time|stamp|dttm|dts?|tm|ts|at|on|of|and|was|utc|gmt|local|units?|apparatus|vehicle|resource|responses"
    "|first|1st|cad|fire|ems|tfs|datum|uhr|zeit|punkt|um|heure|horodatage|gdh|de?|du|engin|vehicule|fecha|hora|y"
    "|data|ora|di|tijd|stip|tid|czas|godzina|aika|時刻|日時|时间){0,5}"
)
_NUMBER = "(?:number|num|nbr|no|nr|id|key|ref|reference|nummer|numero|n)"
_NUMBER_OF = "(?:numero|num|no|nr|n|id|codigo|codice)(?:de?|del|di|da)?"
_VEHICLE = "(?:unit|apparatus|app|vehicle|resource|appliance|truck|company)"
_PRIORITY = "(?:priority|prio|severity(?:level)?|acuity|urgency)(?:code|level|number)?"
_OF_NERIS = "(?:dispatch)?(?:unitresponses?)?"


def _stamp(*words: str) -> tuple[str, ...]:
    return tuple(f"{_WHEN}(?:{one}){_WHEN}" for one in words)


def _nemsis(element: str, number: int) -> str:
    """With or without the element's name beside its code."""
    return rf"\D*e{element}0?{number}\D*"


STAMP_HEADINGS = {
    "received": (
        _nemsis("times", 1),
        *_stamp(
            "(?:call|alarm|incident)?(?:received|recvd|rcvd|recd|receipt)|(?:dispatch)?callarrival|psap(?:call)?"
            "|phonepickup|callconnect(?:ed)?|(?:not|an)ruf(?:eingang)?|meldungs?eingang|eingang|appel|reception"
            "|llamada|recepcion|chiamata|chamada|melding|oproep|zgloszeni[ae]|samtal|覚知|入電|接警",
            "call|toc|incident|reported|clockstart|callanswered|aviso",
            "alarm|alm",
        ),
    ),
    "dispatched": (
        _nemsis("times", 3),
        *_stamp(
            f"{_OF_NERIS}dispatch(?:ed)?|disp|dsp|assigned|assign(?:ment)?|mobili[sz](?:ed|ation)|allocated"
            "|notified(?:bydispatch)?|alarmier(?:t|ung)s?|alarmering|engagement|despacho|activacion|asignacion"
            "|invio|acionamento|utlarmning|zadysponowani[ae]|指令",
            "alarm|alm|alerted?|alarma|allarme|larm|paged|toned(?:out)?|halytys",
        ),
    ),
    "enroute": (
        _nemsis("times", 5),
        *_stamp(
            f"{_OF_NERIS}enroute(?:toscene)?|enrt?|responding|mobile|activation|ausgeruckt|ausgerueckt"
            "|ausrue?ck(?:en)?|ausfahrt|(?:fms|status)3|depart|salida|partenza|uscita|saida|uitruk|uitgerukt"
            "|wyjazdu?|出動|出场",
            "response|responded|turnout",
        ),
    ),
    "arrived": (
        _nemsis("times", 6),
        *_stamp(
            f"{_OF_NERIS}(?:arriv(?:ed|al|e))?(?:on|at)scene|arriv(?:ed|al|e)|scenearrival|arr|arv|inattendance"
            "|eingetroffen|eintreff(?:en)?|ankunfts?(?:einsatzort)?|(?:fms|status)4|arrivee(?:surleslieux|surplace)?"
            "|surleslieux|llegada|arrivo|chegada|terplaatse|aankomst|framme|ankomst|przyjazdu?|現着|現場到着|到场",
            "callarrival",
        ),
    ),
    "cleared": (
        _nemsis("times", 13),
        *_stamp(
            f"{_OF_NERIS}(?:unit)?clear(?:ed)?|clr|avail(?:able)?|(?:back)?inservice|einsatzbereit|frei|(?:fms|status)1"
            "|disponible|disponibile|disponivel|beschikbaar|vrij",
            "(?:lu|last|lastunit|call|incident)(?:clear(?:ed)?|closed?)|closed?|einsatzende|fin",
        ),
    ),
}

# The stamps between the arrival and being free again, by their names in CARE.
CARE_HEADINGS = {
    "scene": (
        _nemsis("times", 9),
        *_stamp(
            "(?:left|leaves?|leaving|depart(?:ed|ure)?(?:from)?|dep)scene|scene(?:left|depart(?:ed|ure)?)"
            "|transport(?:ing|begin|beginn|start(?:ed)?)?|(?:enroute)?to(?:hospital|hosp|destination)"
            "|patientaufgenommen|abfahrteinsatzort|(?:fms|status)7|departdeslieux|traslado|vertrekmetpatient|現場出発"
        ),
    ),
    "handover": (
        _nemsis("times", 11),
        *_stamp(
            "(?:patient)?(?:arriv(?:ed|al|e)|arr)?(?:at)?(?:hospital|hosp|destination|dest|facility)(?:arriv(?:ed|al)|arr)?"
            "|transportcomplete|(?:ankunft)?(?:zielort|klinik|krankenhaus)|(?:fms|status)8|arriveehopital"
            "|llegadahospital|arrivoospedale|aankomstziekenhuis|病院到着"
        ),
    ),
}

LABEL_HEADINGS = {
    "incident_id": (
        _nemsis("response", 3),
        f"(?:master|cad|starfire|dispatch|base|neris)?(?:incident|inci?){_NUMBER}|einsatz{_NUMBER}|incidentnummer"
        f"|{_NUMBER_OF}(?:intervention|inter|incidente|intervencion|intervento|ocorrencia|zdarzenia)|arende{_NUMBER}",
        f"(?:cad)?(?:call|event|cfs|job){_NUMBER}|cad{_NUMBER}|nerisid|incident|einsatz|intervention|incidente",
    ),
    "call_sign": (
        _nemsis("response", 14),
        f"{_VEHICLE}?callsign|radioname|{_OF_NERIS}reportedunitid|(?:funk)?rufname|funkkenner|indicatif|indicativo"
        "|roepnummer|roepnaam|kryptonim",
        f"{_VEHICLE}(?:{_NUMBER}|name|code)|{_OF_NERIS}unitnerisid",
        f"{_VEHICLE}|fahrzeug|einsatzmittel|engin|vehicule|unidad|vehiculo|mezzo|viatura|voertuig|eenheid|enhet",
    ),
    "call_type": (
        f"{_VEHICLE}(?:type|class|kind|category)|typeof{_VEHICLE}|(?:fahrzeug|einsatzmittel|rettungsmittel)(?:typ|art)"
        "|type(?:de?)?(?:engin|vehicule)|tipo(?:de|di)?(?:unidad|vehiculo|recurso|mezzo|viatura)"
        "|voertuig(?:type|soort)|(?:soort|type)voertuig|fordonstyp|車種",
    ),
    "call_class": (
        f"final{_PRIORITY}",
        _nemsis("dispatch", 5),
        f"(?:call|incident|dispatch|response)?{_PRIORITY}|priorit(?:ae?t|e|a|eit|et)|prioridade?|priorytet|urgentie"
        "|dringlichkeit",
        f"(?:initial|original){_PRIORITY}|(?:call|incident|risk|response)(?:category|class)",
        "category|class|incidentgroup|kategorie|einsatzart|categorie|categoria",
        "(?:call|incident|inc)type|incidenttypestype",
        f"{_OF_NERIS}responsemode",
    ),
    "call_crew": (f"{_OF_NERIS}staffing|{_VEHICLE}?crew(?:size|count)?|besatzung|equipage|dotacion|bezetting",),
    "station": (
        "(?:responding|home|unit|apparatus|vehicle|from|deployedfrom)station(?:name)?|heimatwache",
        f"(?:responding|home|unit|apparatus|vehicle|from|deployedfrom)station(?:{_NUMBER}|code)",
        f"(?:fire)?station(?:{_NUMBER}|name|code)?|(?:feuer|rettungs)?wache|caserne|cis|parque|estacion|caserma|quartel"
        "|kazerne",
    ),
}

DATE_HEADINGS = (
    "(?:call|incident|inc|alarm|received)date|dateof(?:call|incident)|einsatzdatum",
    "date|datum|fecha|data|dato|day|tag|jour",
)
