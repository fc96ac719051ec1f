"""The words of planners' headers, each with its abbreviations and translations. Written without accents."""

from rhfsp_core.workbook.values.units import TIME_UNIT_SPELLINGS

SPELLINGS = {
    # Things
    "order": (
        "orders,job,jobs,lot,lots,wo,mo,work order,production order,prod order,manufacturing order,shop order,"
        "job order,process order,auftrag,fertigungsauftrag,produktionsauftrag,fa,aufnr,los,ordre,orden,ordine,"
        "ordre de fabrication,ordres,commande,orden de fabricacion,orden de produccion,orden de trabajo,ordenes,"
        "pedido,lote,ordine di produzione,ordine di lavoro,ordini,odp,odl,commessa,lotto,订单,工单,生产订单,制令,工件,"
        "作业,訂單,工單"
    ),
    "batch": "batches,charge,批次,批",
    "product": (
        "products,prod,part,item,article,material,sku,model,matnr,produkt,artikel,teil,erzeugnis,produit,producto,"
        "articulo,items,materials,articolo,prodotto,materiale,matiere,referencia,产品,物料,料号,零件,品号,產品"
    ),
    "route": (
        "routes,routing,routings,flow,process plan,bom,bill of material,arbeitsplan,gamme,ruta,gammes,rutas,"
        "hoja de ruta,ciclo di lavoro,ciclo di lavorazione,工艺路线,路线"
    ),
    "recipe": "recipes,rezept,rezeptur,recette,receta,ricetta,配方",
    "family": "families,familie,famille,familia,famiglia,族,系列",
    "operation": (
        "operations,op,ops,oper,opr,task,activity,vorgang,arbeitsgang,avo,afo,vornr,operacion,oper per act,op per act,"
        "opac,ag,vorg,vrg,phase,fase,fasi,operaciones,operazione,operazioni,工序"
    ),
    "step": "steps,schritt,arbeitsschritt,etape,paso,etapa,passo,步骤,工步",
    "sequence": (
        "seq,position,pos,folge,reihenfolge,secuencia,arbeitsfolge,lfd nr,sequenza,posizione,posicion,idx,顺序,序号"
    ),
    "stage": (
        "stages,work centre,work center,work centres,work centers,work ctr,wc,work cell,work station,station,area,"
        "department,stufe,arbeitsplatz,arbpl,poste de charge,poste de travail,centro de trabajo,centre de charge,"
        "centre de travail,puesto de trabajo,seccion,centro di lavoro,cdl,reparto,工段,工作中心,工位,工站"
    ),
    "machine": (
        "resource,equipment,tool,asset,mach,maschine,anlage,ressource,maquina,macchina,recurso,risorsa,设备,机器,机台,"
        "設備"
    ),
    "machines": "resources,tools,maschinen,anlagen,maquinas,macchine",
    "group": "grp,gruppe,groupe,grupo,gruppo,组",
    "type": "kind,typ,art,tipo,类型",
    "line": "zeile,ligne,linea,riga,行",
    "version": "ver,rev,revision,variant,variante,versione,revisione,group counter,plangruppenzahler,版本",
    "shift": "shifts,schicht,schichten,equipe,equipes,turno,turnos,turni,班次",
    "cycles": "shot,shots,stroke,strokes,schuss,hub,hube,takte,coup,coups,ciclos,golpes,cicli,colpi,battute,模次",
    "cavities": (
        "cavity,cav,cavs,cavitation,impressions,ups,kavitat,kavitaten,kavitaeten,fachzahl,fachigkeit,nester,nutzen,"
        "empreintes,cavites,cavidades,impronte,cavita,模穴,穴数,腔数"
    ),
    # What is said of them
    "id": "no,nr,number,num,code,key,ref,nummer,numero,codigo,n,cod,codice,编号,编码,代码,号,編號",
    "name": "nom,nombre,nome,名称,名",
    "description": (
        "desc,descr,text,short text,bezeichnung,beschreibung,kurztext,designation,libelle,descripcion,descrizione,描述"
    ),
    "time": (
        "time required,time needed,times,duration,dur,zeit,zeiten,dauer,temps,"
        "duree,tiempo,duracion,tempo,tps,durata,工时,时间,时长,時間,工時"
    ),
    "date": "dates,dt,datetime,datum,fecha,data,日期,日",
    "run": (
        "running,processing,proc,cycle,machining,production,work,working,bearbeitung,fertigung,lauf,zyklus,takt,"
        "ausfuhrung,usinage,fabrication,execution,operatoire,ciclo,ejecucion,fabricacion,produccion,mecanizado,"
        "lavorazione,produzione,esecuzione,加工,运行,生产,节拍"
    ),
    "setup": (
        "set up,set hours,set time,setups,preparation,prep,rust,ruest,rusten,"
        "ruesten,tr,reglage,preparacion,attrezzaggio,piazzamento,"
        "preparazione,准备,换模,调机"
    ),
    "changeover": "changeovers,umrust,umruest,换型,切换,换线",
    "wait": "waiting,queue,q,lag,warte,liege,attente,espera,attesa,等待,排队",
    "move": "transport,transfer,transit,搬运,转运",
    "quantity": (
        "qty,quantities,amount,demand,menge,stuckzahl,stueckzahl,gamng,quantite,qte,cantidad,quantita,cant,qta,数量,"
        "數量,批量"
    ),
    "piece": (
        "pieces,pc,pcs,unit,units,ea,each,parts,wafer,wafers,panels,boards,stuck,stueck,stk,te,pieza,piezas,unitaire,"
        "unitario,unidad,unidades,ud,uds,pezzo,pezzi,pz,件,单件,个,片"
    ),
    "unit of measure": "uom,unit of meas,un,einheit,me,unite,um,单位",
    "value": "wert",
    "size": "grosse,groesse,taille",
    "base": "basis,基本,基准,基数",
    "count": "number of,no of,nr of,num of,anzahl,anz,nombre de,台数,数",
    "capacity": "capacities,kapazitat,kapazitaet,kapazitaten,产能",
    "efficiency": (
        "eff,performance,nutzungsgrad,leistungsgrad,zeitgrad,effizienz,rendement,eficiencia,rendimiento,efficienza,"
        "efficacite,效率"
    ),
    "utilisation": "utilization,oee,availability,auslastung,利用率,稼动率",
    "speed": "geschwindigkeit,vitesse,velocidad,速度",
    "power": "leistung,puissance,potencia,potenza,功率",
    "idle": "standby,stand by,leerlauf,veille,reposo,待机,空载",
    "due": (
        "deadline,req,delivery,deliver,ship,shipping,need,needed,required,requested,promise,promised,finish by,termin,"
        "liefer,fallig,faellig,falligkeit,echeance,livraison,entrega,delai,besoin,vencimiento,consegna,scadenza,交期,"
        "交货,交付,截止,需求,納期"
    ),
    "release": (
        "released,ready,arrival,earliest start,not before,available from,freigabe,lancement,lanzamiento,rilascio,下达,"
        "释放,到达,投放"
    ),
    "start": "starts,starting,begin,begins,beginn,debut,inicio,inizio,anfang,开始,开工",
    "end": "ends,ending,finish,completion,ende,fin,fine,结束,完工,完成",
    "allowed": "eligible,qualified,possible,capable,compatible,alternative,candidate,可用,可选",
    "planned": (
        "plan,standard,estimated,est,expected,nominal,target,default,manual,soll,eck,vorgabe,geplante,lancee,prevu,prevue,"
        "prevues,previsto,prevista,planificada,pianificata,commandee,pedida,ordinata,计划,标准"
    ),
    "total": "gesamt,totale,totalt,totaal,总",
    "minimum": "mindest,最小,最短",
    "max": "maximum,maximal,maximale,最大,最长",
    "priority": "prio,prioritat,prioritaet,priorite,prioridad,priorita,优先级",
    "status": "state,stat,zustand,statut,etat,estado,estatus,situacion,stato,状态",
    "system": "sys,systeme,sistema",
    "user": "anwender,utilisateur,usuario,utente",
    "done": (
        "completed,complete,finished,produced,manufactured,made,delivered,"
        "gut,fertig,fertig gemeldet,gefertigt,gefertigte,"
        "produziert,produzierte,geliefert,gelieferte,ruckgemeldet,ruckgemeldete,erledigt,erledigte,produite,realisee,"
        "fabriquee,terminee,livree,producida,fabricada,realizada,terminada,completada,entregada,prodotta,completata,"
        "versata,evasa,consegnata,已完成,已完工,已生产"
    ),
    "remaining": (
        "open,left,to go,remainder,outstanding,balance,pending,rest,offen,"
        "offene,reste,restant,restante,pendiente,residua,residuo,"
        "rimanente,剩余,未完成"
    ),
    "available": (
        "avail,materialtermin,verfugbar,verfuegbar,verfugbarkeit,bereitstellung,disponible,dispo,disponibilite,disponibilidad,"
        "disponibile,disponibilita,齐套,到位,到料"
    ),
    "valid": "effective,gultig,gueltig,valide,validite,valido,vigente,validita,有效",
    "per": "pro,je,par,por,每",
    # Words that make a figure or a date one that no plan needs
    "actual": "real,ist,reel,reelle,effettivo,effettiva,实际",
    "created": (
        "creation,entered,modified,changed,updated,angelegt,erstellt,erfasst,creacion,creazione,posting,document,"
        "beleg,bestell,printed,创建"
    ),
    "cost": "costs,kosten,cout,coste,costo,成本",
    **TIME_UNIT_SPELLINGS,
    "": "of,the,in,on,by,at,de,der,en,du,des,la,le,el,del,di,della",
}
TIME_UNITS = tuple(TIME_UNIT_SPELLINGS)


def any_spelling(word: str) -> str:
    """A pattern that finds a word of the lexicon, in any of its spellings, in the text that `words_of` gives."""
    spellings = (word, *SPELLINGS[word].split(","))
    # Chinese has no spaces between its words.
    return "|".join(rf"\b{spelling}\b" if spelling.isascii() else spelling for spelling in spellings)
