"""The words by which people and ERP systems say how an order, a step, a routing or a machine stands."""

import re
from functools import lru_cache
from typing import Literal

from rhfsp_core.workbook.values.cells import Cell
from rhfsp_core.workbook.values.names import words_of

Standing = Literal[
    "done", "cancelled", "held", "running", "pinned", "planned", "waiting", "draft", "active", "inactive", "down"
]

# Without accents. A word that ends in * stands for each of its genders and numbers.
_WORDS: dict[Standing, str] = {
    "done": (
        "finished,complete,completed,closed,to close,ended,delivered,shipped,invoiced,fulfilled,received,produced,"
        "reported as finished,technically completed,technically complete,finally confirmed,"
        "fertig,erledigt,abgeschlossen,beendet,geschlossen,fertiggemeldet,fertig gemeldet,ruckgemeldet,endruckgemeldet,"
        "geliefert,ausgeliefert,technisch abgeschlossen,"
        "termine*,fini*,fait*,cloture*,clos*,solde*,livre*,acheve*,a cloturer,"
        "terminad*,finalizad*,completad*,cerrad*,hech*,entregad*,acabad*,realizad*,"
        "completat*,terminat*,finit*,chius*,evas*,conclus*,consegnat*,fatt*,eseguit*,"
        "完成,已完成,完工,已完工,已关闭,关闭,结案,已结案"
    ),
    "cancelled": (
        "canceled,cancel,deleted,void,voided,withdrawn,aborted,scrapped,rejected,skipped,deletion,"
        "storniert,storno,geloscht,abgebrochen,losch,loschvormerkung,loschkennzeichen,"
        "annule*,supprime*,abandonne*,cancelad*,anulad*,borrad*,eliminad*,annullat*,cancellat*,stornat*,"
        "取消,已取消,作废,已作废"
    ),
    "held": (
        "hold,on hold,stopped,blocked,suspended,parked,gesperrt,angehalten,gestoppt,zuruckgestellt,"
        "bloque*,suspendu*,arrete*,bloquead*,suspendid*,detenid*,retenid*,bloccat*,sospes*,暂停,挂起,冻结"
    ),
    "running": (
        "started,in progress,in process,progress,work in progress,wip,in production,production,processing,working,busy,"
        "partially confirmed,partially completed,partially delivered,partial,setup,paused,"
        "lauft,in arbeit,in bearbeitung,in fertigung,in produktion,begonnen,gestartet,teilruckgemeldet,teilfertig,"
        "en cours,demarre*,commence*,en curso,en proceso,en progreso,iniciad*,en produccion,"
        "in corso,in lavorazione,iniziat*,avviat*,in produzione,进行中,生产中,加工中,已开工"
    ),
    "pinned": "fixed,locked,frozen,fixiert",
    "planned": (
        "scheduled,estimated,published,firm planned,firm,geplant,"
        "eingeplant,fest geplant,planifie*,planificad*,programad*,"
        "pianificat*,programmat*,计划,已计划,已排产"
    ),
    "waiting": (
        "wait,queued,queue,in queue,ready,open,released,created,new,pending,not started,to do,todo,confirmed,submitted,"
        "unreleased,not released,unscheduled,incomplete,not completed,not done,late,overdue,material transferred,"
        "waiting for components,waiting for another wo,waiting for material,stock reserved,"
        "wartend,offen,freigegeben,eroffnet,angelegt,neu,bereit,bestatigt,nicht begonnen,"
        "ouvert*,lance*,cree*,en attente,a faire,pret*,confirme*,a lancer,non commence*,"
        "abiert*,liberad*,lanzad*,pendiente,cread*,list*,confirmad*,en espera,nuev*,sin iniciar,no iniciad*,"
        "apert*,rilasciat*,lanciat*,in attesa,da fare,pront*,confermat*,nuov*,da iniziare,da evadere,"
        "未开始,未开工,未完成,待生产,已下达,下达,等待,新建"
    ),
    "draft": (
        "under development,in development,simulated,proposed,entwurf,in entwicklung,brouillon,borrador,bozza,草稿"
    ),
    "active": (
        "enabled,available,availability,in service,in use,operational,"
        "operating,up,ok,online,on,idle,standby,valid,current,"
        "certified,approved,aktiv,verfugbar,in betrieb,betriebsbereit,gultig,aktuell,zertifiziert,"
        "actif,actifs,en service,disponible,valide*,en marche,activ*,operativ*,en servicio,vigente,"
        "attiv*,disponibile,in servizio,in funzione,valid*,启用,正常,可用,有效"
    ),
    "inactive": (
        "not active,disabled,obsolete,retired,archived,decommissioned,superseded,expired,discontinued,invalid,old,sold,"
        "not in use,mothballed,inaktiv,nicht aktiv,stillgelegt,veraltet,ungultig,archiviert,deaktiviert,ausgemustert,"
        "inactif,inactifs,archive*,desactive*,perime*,inactiv*,obsolet*,baja,de baja,archivad*,"
        "inattiv*,non attiv*,dismess*,disattivat*,停用,禁用,失效,报废"
    ),
    "down": (
        "out of service,out of order,broken,broken down,breakdown,maintenance,under maintenance,in maintenance,repair,"
        "under repair,in repair,unavailable,not available,offline,failed,fault,problem,"
        "ausser betrieb,defekt,storung,gestort,wartung,in wartung,reparatur,in reparatur,nicht verfugbar,"
        "hors service,hs,en panne,panne,en maintenance,indisponible,"
        "fuera de servicio,averiad*,averia,mantenimiento,en mantenimiento,en reparacion,no disponible,"
        "fuori servizio,guast*,manutenzione,in manutenzione,in riparazione,non disponibile,故障,维修,维修中,停机"
    ),
}
_ENDINGS = ("", "e", "s", "es", "o", "a", "os", "as", "i")
_STANDINGS: dict[str, Standing] = {
    word.removesuffix("*") + ending: standing
    for standing, words in _WORDS.items()
    for word in words.split(",")
    for ending in (_ENDINGS if word.endswith("*") else ("",))
} | {standing: standing for standing in _WORDS}

# SAP lists all the statuses that apply, in the user's language. The first of these that is among them counts.
_SAP_CODES: dict[Standing, str] = {
    "cancelled": "dlfl dlt lovm lokz ptbo",
    "done": "teco clsd cnf dlv tabg abgs ruck glft ctec cerr noti entr tclo clot livr",
    "held": "lkd sper bloq",
    "running": "pcnf pdlv truc tgli notp cnfp",
    "waiting": "rel prel crtd frei tfre erof lib abie lanc ouv ril aper",
}
_IN_REMARKS: dict[Standing, str] = {
    "cancelled": r"\b(cancel|stornier|annul|anulad)|取消",
    "held": r"\b(on hold|gesperrt|bloque|bloccat)|暂停",
    "down": r"\b(out of (service|order)|(under|in) repair|broken|defekt|kaputt|ausser betrieb|en panne|hors service"
    r"|averiad|fuera de servicio|guast|fuori servizio)|故障",
}


@lru_cache(maxsize=1024, typed=True)
def standing_of(cell: Cell) -> Standing | None:
    """What a status says, also behind its number, as in "40 - Closed". None if that is not known."""
    text = re.sub(r"^\d+ | \d+$", "", words_of(cell))
    if re.match("(waiting|awaiting|ready|wartet|en attente|en espera|in attesa) ", text):
        return "waiting"
    if text in _STANDINGS or not str(cell).isupper():
        return _STANDINGS.get(text)
    codes = set(text.split())
    found = (standing for standing, known in _SAP_CODES.items() if not codes.isdisjoint(known.split()))
    return next(found, None) if all(len(code) <= 4 for code in codes) and "not" not in codes else None


def standing_within(remark: Cell) -> Standing | None:
    """What a remark such as "under repair until Friday" may say. Only words that mean little else count."""
    text = words_of(remark)
    found = (standing for standing, words in _IN_REMARKS.items() if re.search(words, text))
    return standing_of(remark) or next(found, None)
